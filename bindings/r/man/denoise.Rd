\name{denoise}
\alias{denoise}
\title{Denoise a signal on a graph}
\description{Fits one value to each node, so that the values are constant on connected pieces.}
\usage{
denoise(y, graph = NULL, lambda = NULL, gamma = 0, weights = NULL,
        edge.weights = "unit", parts = NULL, thresh = 1e-9, threads = NULL)
}
\arguments{
\item{y}{A numeric vector, matrix or array. Its names are matched to the nodes of a graph. \code{NA} is filled from the neighbours.}
\item{graph}{As in \code{\link{saifuse}}. Without it, \code{y} is a chain, an image or a volume, by its shape.
A matrix is no chain, and a grid must have its numbers of rows and columns.}
\item{lambda}{The values to fit. The default is the one with the least BIC.}
\item{weights}{The nodes' weights.}
\item{parts}{Labels, such as chromosomes. A chain breaks where they change.}
\item{gamma, edge.weights, thresh, threads}{As in \code{\link{saifuse}}.}
}
\value{
A list of \code{values}, shaped as \code{y} with a further dimension for several values of lambda, and each fit's
\code{lambda}, \code{segments}, \code{objective} and \code{gap}.
}
\examples{
set.seed(1)
y <- rep(c(0, 2, 1), each = 100) + rnorm(300, sd = 0.5) # simulated
plot(y, col = "grey")
lines(denoise(y)$values, type = "s")
}
