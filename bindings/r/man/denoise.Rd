\name{denoise}
\alias{denoise}
\title{Denoise a signal on a graph}
\description{Fits one value to each node, so that the values are constant on connected pieces.}
\usage{
denoise(y, graph = NULL, lambda = NULL, gamma = 0, weights = NULL,
        edge.weights = "unit", parts = NULL, thresh = 1e-9, threads = NULL,
        segments = FALSE, max.segments = NULL, position = NULL,
        by.column = is.data.frame(y), family = "gaussian", exposure = NULL,
        trials = NULL, mask = NULL, surface = NULL, resample = FALSE,
        file = NULL)
}
\arguments{
\item{y}{A numeric vector, matrix, array or data frame. Its names are matched to the nodes of a graph. \code{NA} is filled from the neighbours.}
\item{graph}{As in \code{\link{saifuse}}. Without it, \code{y} is a chain, an image or a volume, by its shape.
A matrix is no chain, and a grid must have its numbers of rows and columns.}
\item{lambda}{The values to fit. The default is the one with the least estimated error.}
\item{weights}{The nodes' weights.}
\item{parts}{Labels, such as chromosomes. A chain breaks where they change.}
\item{segments}{Whether to give a table of the pieces of equal value. Without \code{lambda} these are the segments that the
data supports, each at its own mean and without its outliers.}
\item{max.segments}{The most segments for each signal. It implies \code{segments}.}
\item{position}{The nodes' places along a chain. Each part's nodes are gathered and sorted by them.}
\item{by.column}{Whether each column of \code{y} is a signal of its own. It is so with \code{parts} or \code{position}. Otherwise a matrix or a multiple time series is one picture, with a warning if its columns have names and this is not given.}
\item{family}{\code{"gaussian"}, or \code{"poisson"} or \code{"binomial"} for counts. The values are then rates.}
\item{exposure, trials}{What the counts are out of: populations or expected counts for \code{"poisson"}, and trials for \code{"binomial"}. One number serves for every node.}
\item{file}{If \code{y} is the path of an image, the image to write, with a frame for each lambda in descending order.
The \code{values} are then the names of the files written.}
\item{gamma, edge.weights, mask, surface, resample, thresh, threads}{As in \code{\link{saifuse}}.}
}
\value{
A list of \code{values}, shaped as \code{y} with a further dimension for several values of lambda, and each fit's
\code{lambda}, \code{segments}, \code{objective} and \code{gap}. With \code{segments}, \code{table} is a data frame with a row for each.
}
\examples{
set.seed(1)
y <- rep(c(0, 2, 1), each = 100) + rnorm(300, sd = 0.5) # simulated
plot(y, col = "grey")
lines(denoise(y)$values, type = "s")
denoise(y, segments = TRUE)$table
}
