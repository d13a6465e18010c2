# Unpacks a graph into a table of cells. The command decides whether that is edges, an adjacency matrix or a mesh.

graph_request <- function(graph) {
  if (is.null(graph)) return(list())
  if (is.character(graph) && length(graph) == 1 && !is.na(graph)) {
    return(list(graph = if (graph == "chain" || startsWith(graph, "grid:")) graph else absolute(graph)))
  }
  if (inherits(graph, "igraph")) return(igraph_request(graph))
  if (inherits(graph, "phylo")) return(phylo_request(graph))
  graph <- plain(graph)
  if (is.list(graph) && is.null(dim(graph)) && !is.object(graph)) graph <- listed_edges(graph)
  if (length(dim(graph)) != 2 || is.list(graph) && !is.data.frame(graph)) {
    wrong_form(graph, "graph", paste(
      "a table of edges or triangles, an adjacency matrix, a list of edges or of neighbours, an igraph graph,",
      'a phylo tree, a file, "chain" or "grid:RxC"'
    ))
  }
  if (nrow(graph) == 0) return(list(graph.from = integer(), graph.to = integer()))
  c(cells_request(graph), list(graph.rows = row_names(graph), graph.columns = colnames(graph), graph.first = 1))
}

igraph_request <- function(graph) {
  ends <- igraph::as_edgelist(graph, names = FALSE) - 1
  scored <- intersect(c("weight", "score"), igraph::edge_attr_names(graph))
  nodes <- igraph::vertex_attr(graph, "name")
  prefixed("graph", list(
    from = ends[, 1], to = ends[, 2], size = igraph::vcount(graph),
    scores = if (length(scored) > 0 && nrow(ends) > 0) numbers(igraph::edge_attr(graph, scored[1]), "graph's score"),
    nodes = if (!is.null(nodes)) labels_of(nodes, "graph")
  ))
}

# A list holds the columns from and to, each named node's neighbours, or pairs.
listed_edges <- function(graph) {
  if (!all(vapply(graph, function(part) is.null(part) || is.atomic(part) && is.null(dim(part)), TRUE))) {
    refuse("graph is a list, so it must hold vectors: each named node's neighbours, or the ends of each edge")
  }
  if (any(vapply(graph, inherits, TRUE, "igraph.vs"))) refuse("graph lists igraph's vertices; give the graph itself")
  graph <- lapply(graph, function(part) if (is.factor(part)) as.character(part) else part)
  if (all(c("from", "to") %in% names(graph)) || all(c("source", "target") %in% names(graph))) {
    if (length(unique(lengths(graph))) != 1) refuse("the columns of graph differ in length")
    return(as.data.frame(graph))
  }
  if (!is.null(names(graph))) {
    from <- rep(names(graph), lengths(graph))
    to <- unlist(graph, use.names = FALSE)
    # Numbers could be places in the list, as in spdep, or positions or names of features.
    if (is.numeric(to) && !all(grepl("^[0-9]+$", from))) refuse("graph names its nodes, so name their neighbours too")
    return(data.frame(from = if (is.numeric(to)) as.numeric(from) else from, to = if (is.null(to)) from else to))
  }
  if (length(unique(lengths(graph))) > 1) {
    refuse("the parts of graph differ in length; give pairs, or name each node whose neighbours are listed")
  }
  if (length(graph) == 0) matrix(0, 0, 2) else do.call(rbind, graph)
}

# A cell of a column of texts is its place among the words.
cells_request <- function(graph) {
  if (!is.data.frame(graph) && !is.character(graph)) return(matrix_request(graph, "graph.cells", "graph"))
  columns <- if (is.data.frame(graph)) as.list(graph) else list(graph)
  if (is.data.frame(graph) && any(lengths(columns) != nrow(graph) | vapply(columns, is.list, TRUE))) {
    refuse("the cells of graph must be names or numbers")
  }
  for (column in columns) if (inherits(column, "integer64")) refuse_disguised(column, "a column of graph")
  worded <- !vapply(columns, is_amount, TRUE)
  texts <- lapply(columns[worded], as.character)
  words <- unique(unlist(texts, use.names = FALSE))
  words <- words[!is.na(words)]
  columns[worded] <- lapply(texts, function(text) match(text, words) - 1)
  list(
    graph.cells = unlist(columns, use.names = FALSE), graph.cells.shape = dim(graph),
    graph.words = words, graph.worded = rep_len(worded, ncol(graph))
  )
}
