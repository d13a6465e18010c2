# Trees, and the names of what is found.

phylo_request <- function(tree) {
  count <- length(tree$tip.label) + tree$Nnode
  below <- match(seq_len(count), tree$edge[, 2])
  labels <- c(as.character(tree$tip.label), as.character(tree$node.label))[seq_len(count)]
  labels <- sub("^'(.*)'$", "\\1", labels) # ape keeps the quotes of a Newick file
  list(
    graph.parents = ifelse(is.na(below), 0, tree$edge[below, 1]), graph.labels = ifelse(is.na(labels), "", labels),
    graph.lengths = tree$edge.length[below]
  )
}

columns_request <- function(columns, key) {
  cells <- lapply(columns, function(column) c(ifelse(is.na(column), "", as.character(column)), if (!length(column)) ""))
  stats::setNames(cells, paste0(key, ".", seq_along(cells)))
}

# The features are the row names, or else the first column.
taxonomy_request <- function(taxonomy, graph) {
  if (is.null(taxonomy)) return(NULL)
  if (!is.null(graph)) refuse("taxonomy takes the place of graph; give one of the two")
  if (is.character(taxonomy) && length(taxonomy) == 1 && is.null(names(taxonomy))) {
    return(list(taxonomy = absolute(taxonomy)))
  }
  ranks <- if (isS4(taxonomy) && is.matrix(taxonomy)) methods::as(taxonomy, "matrix") else plain(taxonomy)
  if (is.character(ranks) && is.null(dim(ranks))) ranks <- as.matrix(ranks)
  if (length(dim(ranks)) != 2 || nrow(ranks) == 0) {
    wrong_form(taxonomy, "taxonomy", "a file, a table of ranks, or named lineages")
  }
  columns_request(c(if (!is.null(row_names(ranks))) list(rownames(ranks)), as.list(as.data.frame(ranks))), "taxonomy")
}

gene_sets_request <- function(sets) {
  if (is.null(sets)) return(NULL)
  if (is.character(sets) && length(sets) == 1) return(list(`gene-sets` = absolute(sets)))
  if (!is.list(sets) || is.data.frame(sets) || is.null(names(sets))) {
    wrong_form(sets, "gene.sets", "a GMT file, or a named list of features")
  }
  c(columns_request(sets, "gene-sets"), list(`gene-sets.names` = names(sets)))
}
