\name{evaluate}
\alias{evaluate}
\title{Evaluate a model on another cohort}
\description{Measures how well one fit predicts new samples, and tests its leading clusters again on them.}
\usage{
evaluate(object, newx, y, s = NULL, weights = NULL, newoffset = NULL,
         covariates = NULL, strata = NULL, groups = NULL)
}
\arguments{
\item{object}{A model.}
\item{newx, y, weights, newoffset, covariates, strata}{The cohort, in the forms that \code{\link{saifuse}} takes.}
\item{s}{One fit, as in \code{\link{predict.saifuse}}.}
\item{groups}{Labels of samples that the bootstrap draws together, such as those of one patient.}
}
\value{
A list of two data frames. \code{measures} has each measure with the ends of its 95\% interval. \code{clusters} has each
leading cluster's effect on this cohort, that effect's interval, and a p-value.
}
\examples{
# Simulated: ten neighbours on a chain share one coefficient.
set.seed(1)
x <- matrix(rnorm(120 * 40), 120)
y <- rowSums(x[, 11:20]) + rnorm(120)
fit <- cv.saifuse(x[1:60, ], y[1:60], "chain")
evaluate(fit, x[61:120, ], y[61:120])
}
