\name{write_map}
\alias{write_map}
\title{Write a fit to images as an image}
\description{The map overlays the images that the model was fitted to.}
\usage{write_map(object, file, value = "coefficients", s = NULL, class = NULL)}
\arguments{
\item{object}{A model of images.}
\item{file}{A name that ends in \code{.nii}, \code{.nii.gz}, \code{.mgz} or \code{.gii}, or for CIFTI in
\code{.dscalar.nii} or \code{.dlabel.nii}.}
\item{value}{\code{"coefficients"}; \code{"pattern"}, which is each feature's covariance with the linear predictor;
\code{"modules"}; \code{"clusters"}; or \code{"stability"}.}
\item{s}{The value of \code{lambda}. The default is the model's own choice.}
\item{class}{For the family multinomial, the class to show.}
}
\value{The paths that were written, invisibly. Two hemispheres that are not CIFTI have one each.}
\seealso{\code{\link{saifuse}}, \code{\link{clusters}}}
