\name{saifuse}
\alias{saifuse}
\alias{cv.saifuse}
\title{Fit the graph fused lasso}
\description{
\code{saifuse} fits a path of models in which features that are neighbours in a network are pulled to one
coefficient. \code{cv.saifuse} also chooses the penalty and \code{lambda} by cross-validation.
}
\usage{
saifuse(x, y, graph = NULL, family = NULL, lambda = NULL, ...)
cv.saifuse(x, y, graph = NULL, family = NULL, lambda = NULL, ..., nfolds = NULL,
           foldid = NULL, groups = NULL, type.measure = NULL, nested = FALSE,
           seed = 1)
}
\arguments{
\item{x}{A matrix, a sparse matrix or a data frame, with a row for each sample. Factors become indicators.}
\item{y}{Numbers, two classes, counts, or \code{Surv(time, event)}.}
\item{graph}{An igraph graph; a frame of edges, with two ends and perhaps a score; an adjacency matrix; a file;
\code{"chain"}; or a grid such as \code{"grid:16x16"}. Nodes are matched to the columns of \code{x} by name.
Numbers are positions, unless the columns have such names. Without a graph or a tree, \code{saifuse} fits the lasso.}
\item{family}{\code{"gaussian"}, \code{"binomial"}, \code{"poisson"} or \code{"cox"}. By default it follows the
class of \code{y}, and numbers are gaussian.}
\item{lambda}{The values to fit. The loss is a sum, so these are glmnet's times the number of samples.}
\item{...}{The model's options; see below.}
\item{nfolds, foldid, groups}{The number of folds; or each sample's fold; or labels of samples that must stay together.}
\item{type.measure}{\code{"mse"}, \code{"mae"}, \code{"deviance"}, \code{"class"}, \code{"auc"} or \code{"C"}.}
\item{nested}{Also score the whole search on samples that it never saw, and measure the modules' stability.}
\item{seed}{Determines the folds. \code{set.seed} does not.}
}
\section{Options}{
\describe{
\item{\code{fusion}}{The balanced penalty, from 0 (the lasso) to below 1. On a network, start from 0.5.}
\item{\code{gamma}}{In its place, the weight of the L1 term relative to \code{lambda}. The default is 0.}
\item{\code{ridge}}{The weight of half the sum of squared coefficients.}
\item{\code{tree}}{\code{"score"} or \code{"correlation"} cuts the graph down to a spanning forest.}
\item{\code{edge.weights}}{\code{"unit"}, \code{"score"} or \code{"degree"}.}
\item{\code{weights}, \code{offset}, \code{penalty.factor}}{As in glmnet, but never rescaled. Factors may be named.}
\item{\code{nlambda}, \code{lambda.min.ratio}, \code{intercept}}{As in glmnet.}
\item{\code{standardize}}{As in glmnet, but \code{FALSE} by default.}
\item{\code{lower.limits}}{0 keeps the coefficients from being negative.}
\item{\code{covariates}}{A matrix or data frame of columns that are not penalised.}
\item{\code{strata}, \code{ties}}{For Cox: labels with a baseline hazard each; \code{"breslow"} or \code{"efron"}.}
\item{\code{impute}}{\code{TRUE} fills \code{NA} in \code{x} with the feature's mean.}
\item{\code{thresh}}{The largest duality gap, as a share of the null model's loss.}
\item{\code{threads}}{The number of cores. The default is all.}
}
}
\details{
\code{cv.saifuse} searches a short list of penalties that suits the graph, as the command's \code{analyze} does.
Given \code{fusion}, \code{gamma} or \code{ridge}, which may be vectors, it searches those instead. Given only
\code{lambda} or \code{type.measure}, it searches the fusions 0.5 and 0.8.

Long calls show their progress in an interactive session, or if the option \code{saifuse.progress} is \code{TRUE}.
}
\value{
A list with \code{lambda}, \code{a0}, \code{beta}, \code{df} (the number of modules), \code{nzero},
\code{dev.ratio} and \code{gap}. After a search it also has \code{cvm}, \code{cvsd}, \code{lambda.min},
\code{lambda.1se}, the chosen \code{fusion} and \code{ridge}, and the result in words as \code{finding}.
}
\seealso{\code{\link{predict.saifuse}}, \code{\link{modules}}}
\examples{
# Simulated: ten neighbours on a chain share one coefficient.
set.seed(1)
x <- matrix(rnorm(60 * 40), 60, dimnames = list(NULL, paste0("g", 1:40)))
y <- rowSums(x[, 11:20]) + rnorm(60)
edges <- data.frame(from = colnames(x)[-40], to = colnames(x)[-1])
saifuse(x, y, edges, fusion = 0.8, nlambda = 5)
cv.saifuse(x, y, edges)
}
