\name{modules}
\alias{modules}
\alias{clusters}
\alias{report}
\alias{read_saifuse}
\alias{write_saifuse}
\title{Clusters, modules, the report and the model file}
\description{
\code{clusters} lists the touching modules of one sign, by ascending p-value. That tests, on samples that were not used
to find the cluster, whether it predicts the outcome beyond the rest of the model. It is \code{NA} unless the model comes
from \code{cv.saifuse} with \code{nested = TRUE}.
\code{modules} lists the connected sets of features that share a nonzero coefficient, the strongest first.
\code{report} writes one HTML page that works offline. The model file is that of the command, Go and Python.
}
\usage{
clusters(object, s = NULL)
modules(object, s = NULL)
report(object, file, s = NULL)
write_saifuse(object, file)
read_saifuse(file)
}
\arguments{
\item{object}{A model.}
\item{s}{One fit, as in \code{\link{predict.saifuse}}.}
\item{file}{The name of a file.}
}
\value{\code{clusters} and \code{modules} return a data frame. \code{read_saifuse} returns a model, whose \code{arguments}
are those of \code{\link{saifuse}} that fit it again.}
\examples{
# Simulated: ten neighbours on a chain share one coefficient.
set.seed(1)
x <- matrix(rnorm(60 * 40), 60, dimnames = list(NULL, paste0("g", 1:40)))
y <- rowSums(x[, 11:20]) + rnorm(60)
edges <- data.frame(from = colnames(x)[-40], to = colnames(x)[-1])
fit <- cv.saifuse(x, y, edges)
head(modules(fit))
files <- tempfile(fileext = c(".html", ".json"))
report(fit, files[1])
write_saifuse(fit, files[2])
read_saifuse(files[2])
unlink(files)
}
