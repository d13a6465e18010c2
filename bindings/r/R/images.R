# Images, which the command reads from their paths.

# Whether x is the paths of images, or a list of those of the left and the right hemisphere.
is_image <- function(x) {
  if (is.list(x) && !is.data.frame(x) && length(x) > 0) x <- x[[1]]
  is.character(x) && is.null(dim(x)) && length(x) > 0 &&
    (grepl("[.](nii|img|hdr|mgh|mgz|gii)([.]gz)?$", x[1], ignore.case = TRUE) || utils::file_test("-f", x[1]))
}

refuse_array <- function(x, name) {
  refuse(
    name, " has the dimensions ", paste(dim(x), collapse = " x "), ", but must be a matrix with a row for each ",
    "sample; for images, give the paths of their files"
  )
}

image_paths <- function(paths, name) {
  if (is.null(paths)) return(NULL)
  if (is.list(paths)) paths <- unlist(left_first(paths))
  if (!is.character(paths) || length(paths) == 0 || anyNA(paths)) wrong_form(paths, name, "the paths of images")
  vapply(paths, absolute, "", USE.NAMES = FALSE)
}

left_first <- function(sides) if (identical(names(sides), c("right", "left"))) rev(sides) else sides

image_request <- function(x, key, name = key) {
  sets <- if (is.list(x)) left_first(x) else list(x)
  volumes <- function(paths) is.character(paths) && any(grepl("[.](nii|img|hdr)([.]gz)?$", paths, ignore.case = TRUE))
  if (length(sets) > 2 || length(sets) == 2 && is.null(names(sets)) && all(vapply(sets, volumes, NA))) {
    refuse(name, " is a list, which stands for the two hemispheres; give the paths as a vector, with unlist()")
  }
  prefixed(paste0(key, ".files"), numbered(lapply(sets, image_paths, name)))
}

# The part of a request that stands for a matrix of features.
image_features_request <- function(x, name) {
  request <- image_request(x, "x", name)
  count <- call_server("count", request)[["count"]]
  c(request, list(x.shape = c(count, 0), x.rows = if (!is.list(x) && length(x) == count) names(x)))
}

image_options <- function(mask = NULL, atlas = NULL, surface = NULL, regions = FALSE, resample = FALSE) {
  list(
    mask = image_paths(mask, "mask"), atlas = image_paths(atlas, "atlas"), surface = image_paths(surface, "surface"),
    regions = switch_of(regions, "regions"), resample = switch_of(resample, "resample")
  )
}

write_map <- function(object, file, value = "coefficients", s = NULL, class = NULL) {
  request <- list(model = file_of(object), index = one_place(object, s) - 1, value = word(value, "value"))
  invisible(call_server("map", c(request, list(path = absolute(file), class = class_label(class))))[["map.files"]])
}
