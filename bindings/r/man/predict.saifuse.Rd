\name{predict.saifuse}
\alias{predict.saifuse}
\alias{coef.saifuse}
\alias{plot.saifuse}
\alias{plot.cv.saifuse}
\alias{print.saifuse}
\alias{print.cv.saifuse}
\title{Predictions, coefficients and plots}
\description{The usual verbs, for the result of \code{\link{saifuse}} or \code{\link{cv.saifuse}}.}
\usage{
\method{predict}{saifuse}(object, newx, s = NULL,
        type = c("link", "response", "class", "risk", "survival",
                 "coefficients", "nonzero"),
        newoffset = NULL, covariates = NULL, strata = NULL, times = NULL, ...)
\method{coef}{saifuse}(object, s = NULL, ...)
\method{plot}{saifuse}(x, xlab = expression(log(lambda)), ylab = "Coefficient", ...)
\method{plot}{cv.saifuse}(x, xlab = expression(log(lambda)), ylab = x$name, ...)
\method{print}{saifuse}(x, digits = 4, ...)
\method{print}{cv.saifuse}(x, digits = 4, ...)
}
\arguments{
\item{object, x}{A model.}
\item{newx}{New samples, in any form of \code{x}, or one sample as a vector. Columns that have names are found by them.}
\item{s}{Values of lambda on the path, \code{"lambda.min"} or \code{"lambda.1se"}. The default is the choice of the
search, or else the whole path. Nothing is interpolated, so that every fit is exact.}
\item{type}{For Cox, \code{"risk"} is the hazard relative to the mean training sample, and \code{"survival"} the
probability of no event up to each of \code{times}. \code{"coefficients"} is \code{coef}, and \code{"nonzero"} lists the
places of each fit's features; these two need no samples.}
\item{newoffset, covariates, strata}{Those of the new samples, if the model has them.}
\item{times}{For \code{type = "survival"}.}
\item{xlab, ylab, digits, ...}{For the plot or the table. \code{predict} and \code{coef} refuse further arguments.}
}
\value{A matrix with a column for each fit, or for each time. For the family multinomial, \code{coef} gives a list with
such a matrix for each class, and \code{predict} an array of samples by classes by fits, as in glmnet.}
\examples{
# Simulated: ten neighbours on a chain share one coefficient.
set.seed(1)
x <- matrix(rnorm(60 * 40), 60, dimnames = list(NULL, paste0("g", 1:40)))
y <- rowSums(x[, 11:20]) + rnorm(60)
edges <- data.frame(from = colnames(x)[-40], to = colnames(x)[-1])
fit <- cv.saifuse(x, y, edges)
predict(fit, x[1:3, ])
head(coef(fit, s = "lambda.1se"))
plot(fit)
}
