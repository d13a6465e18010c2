\name{saifuse}
\alias{saifuse}
\alias{cv.saifuse}
\title{Fit the graph fused lasso}
\description{
\code{saifuse} fits a path of models in which features that are neighbours in a network are pulled to one
coefficient. \code{cv.saifuse} also chooses the penalty and \code{lambda} by cross-validation.
}
\usage{
saifuse(x, y, graph = NULL, family = NULL, lambda = NULL, weights = NULL,
        offset = NULL, covariates = NULL, strata = NULL, gamma = NULL,
        fusion = NULL, ridge = NULL, tree = NULL, edge.weights = "unit",
        penalty.factor = NULL, lower.limits = -Inf, nlambda = NULL,
        lambda.min.ratio = NULL, standardize = FALSE, intercept = TRUE,
        impute = FALSE, ties = NULL, thresh = 1e-9, threads = NULL,
        mask = NULL, atlas = NULL, surface = NULL, regions = FALSE,
        resample = FALSE,
        taxonomy = NULL, keep.unmeasured = FALSE, normalize = NULL,
        gene.sets = NULL,
        positive = NULL)
cv.saifuse(x, y, graph = NULL, family = NULL, lambda = NULL, weights = NULL,
           offset = NULL, covariates = NULL, strata = NULL, gamma = NULL,
           fusion = NULL, ridge = NULL, tree = NULL, edge.weights = "unit",
           penalty.factor = NULL, lower.limits = -Inf, nlambda = NULL,
           lambda.min.ratio = NULL, standardize = NULL, intercept = TRUE,
           impute = FALSE, ties = NULL, thresh = 1e-9, threads = NULL,
           nfolds = NULL, foldid = NULL, groups = NULL, type.measure = NULL,
           nested = FALSE, seed = 1, shuffles = NULL, mask = NULL,
           atlas = NULL, surface = NULL, regions = FALSE, resample = FALSE,
           taxonomy = NULL, keep.unmeasured = FALSE, normalize = NULL,
           gene.sets = NULL,
        positive = NULL)
}
\arguments{
\item{x}{A matrix, a sparse matrix or a data frame, with a row for each sample; or an ExpressionSet, or a
SummarizedExperiment with one assay. Factors and texts in a frame become indicators. Images are given by their paths:
one file of all samples, a file for each, or a list of either for the left and the right hemisphere.}
\item{y}{Numbers, classes or counts, as a vector or a table of one column; two columns of class indicators; for
the family binomial, two columns of failures and successes; \code{Surv(start, stop, event)}; or
\code{Surv(time, event)} or those two columns. The strata of \code{glmnet::stratifySurv} are used.}
\item{graph}{An igraph graph; a \code{phylo} tree; a table of edges in rows or columns, with two ends and perhaps a score; a mesh's
triangles; an adjacency matrix or frame; a list of pairs; a named list of neighbours; a file; \code{"chain"}; or a grid
such as \code{"grid:16x16"}. Nodes are matched to the columns of \code{x} by name. Numbers are positions, unless the
columns have such names. Without a graph or a tree, \code{saifuse} fits the lasso.}
\item{family}{\code{"gaussian"}, \code{"binomial"}, \code{"multinomial"}, \code{"poisson"} or \code{"cox"}. By default it follows the
form of \code{y}, and numbers are gaussian.}
\item{lambda}{The values to fit. The loss is a sum, so these are glmnet's times the number of samples.}
\item{positive}{The class whose log odds are fitted, for the family binomial. The default is the second level.}
\item{weights, offset}{A number for each sample, as in glmnet. The weights are never rescaled.}
\item{covariates}{A data frame, a list of columns, a matrix or a vector, whose effects are not penalised. A factor or a
column of texts has an effect for each level but its first.}
\item{strata, ties}{For Cox: labels with a baseline hazard each; and \code{"breslow"} or \code{"efron"}.}
\item{taxonomy}{In place of \code{graph}: a file, a table with a row of ranks for each feature, or named lineages.}
\item{keep.unmeasured}{\code{TRUE} keeps the nodes that are no features, as the inner nodes of a tree always are. Their
values are the fit's \code{unmeasured}.}
\item{normalize}{\code{"log2"}, \code{"log-cpm"} or \code{"clr"} transforms counts, also those that are predicted.}
\item{gene.sets}{A GMT file or a named list. Each cluster is named by the sets that it overlaps most.}
\item{gamma}{The weight of the L1 term relative to \code{lambda}. The default is 0.}
\item{fusion}{In place of \code{gamma}, the balanced penalty, from 0 (the lasso) to below 1. On a network, start from 0.5.}
\item{ridge}{The weight of half the sum of squared coefficients.}
\item{tree}{\code{"score"} or \code{"correlation"} cuts the graph down to a spanning forest.}
\item{edge.weights}{\code{"unit"}, \code{"score"} or \code{"degree"}.}
\item{penalty.factor}{One number for each column of \code{x}, or numbers for the columns that their names give. That of a
factor goes to all its indicators. They are never rescaled.}
\item{lower.limits}{0 keeps the coefficients from being negative.}
\item{nlambda, lambda.min.ratio, intercept}{As in glmnet.}
\item{standardize}{As in glmnet, but off by default. With \code{NULL}, the default search tries both scalings.}
\item{impute}{\code{TRUE} fills \code{NA} in \code{x} with the feature's mean.}
\item{thresh}{The largest duality gap, as a share of the null model's loss.}
\item{threads}{The number of cores. The default is all.}
\item{mask, atlas, surface}{For images, the paths of the voxels to use, of the labels that name the clusters, and of the
meshes of surface data.}
\item{regions, resample}{\code{TRUE} fits the means of the atlas's regions; and brings the mask and the atlas onto the
grid of the data, by the nearest voxel.}
\item{nfolds, foldid, groups}{The number of folds; each sample's fold; and labels of samples that must stay together.}
\item{type.measure}{\code{"mse"}, \code{"mae"}, \code{"deviance"}, \code{"class"}, \code{"auc"} or \code{"C"}.}
\item{nested}{\code{TRUE} also scores the whole search on samples that it never saw, and gives each cluster a p-value.}
\item{seed}{Determines the folds. \code{set.seed} does not.}
\item{shuffles}{The search is also scored on so many copies of the graph with shuffled node names.}
}
\details{
\code{cv.saifuse} searches a short list of penalties that suits the graph, as the command's \code{analyze} does.
Given \code{fusion}, \code{gamma} or \code{ridge}, which may be vectors, it searches those instead. Given only
\code{lambda} or \code{type.measure}, it searches the fusions 0.5 and 0.8.

Rows pair by position, and a warning says if their names are in different orders. Dates, durations, and texts that are
mostly numbers are refused.

Long calls show their progress in an interactive session, or if the option \code{saifuse.progress} is \code{TRUE}.
}
\value{
A list with \code{lambda}, \code{a0}, \code{beta}, \code{df} (the number of modules), \code{nzero},
\code{dev.ratio}, \code{gap}, and sentences on the data and the fit as \code{summary}.
 For the family multinomial \code{a0} has a row for each class, and \code{beta} is a list by class.
 After a search it also has \code{cvm}, \code{cvsd}, \code{lambda.min},
\code{lambda.1se}, the chosen \code{fusion}, \code{ridge} and \code{standardize}, the scores \code{nested} and
\code{shuffled}, and the result in words as \code{finding}.
}
\seealso{\code{\link{predict.saifuse}}, \code{\link{clusters}}, \code{\link{evaluate}}}
\examples{
# Simulated: ten neighbours on a chain share one coefficient.
set.seed(1)
x <- matrix(rnorm(60 * 40), 60, dimnames = list(NULL, paste0("g", 1:40)))
y <- rowSums(x[, 11:20]) + rnorm(60)
edges <- data.frame(from = colnames(x)[-40], to = colnames(x)[-1])
saifuse(x, y, edges, fusion = 0.8, nlambda = 5)
cv.saifuse(x, y, edges)
}
