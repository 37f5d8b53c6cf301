\name{poststep}
\alias{poststep}
\title{Select a Model, and Test It Validly}
\description{
  Selects terms as \code{\link[stats]{step}} does, and gives p-values and intervals that allow for the selection.
  A poststep service does the work. The call waits however long that takes, and an interrupt cancels the job.
}
\usage{
poststep(object, scope = NULL, direction = NULL, k = 2, ..., scale = 0,
         steps = NULL, trace = 0, newdata = NULL, df = NULL,
         url = Sys.getenv("POSTSTEP_URL", "http://127.0.0.1:8000"),
         key = Sys.getenv("POSTSTEP_API_KEY"))
}
\arguments{
  \item{object}{The model that the search starts from. See Details.}
  \item{scope, direction, k, scale, steps}{As for \code{step}. With another \code{method}, \code{steps} is that
    method's own option.}
  \item{...}{The service's options, such as \code{estimand = "full"}, \code{robust = TRUE}, \code{screen = 0.2},
    \code{method = "lasso_cv"} or \code{pairwise = "site"}. \code{cluster} and \code{fold_column} take a column's
    name, a formula such as \code{~ id}, or the values.}
  \item{trace}{If positive, the moves are printed.}
  \item{newdata}{Up to 1,000 rows whose means get intervals that allow for the selection.}
  \item{df}{For a model that goes as its estimates: the degrees of freedom of its tests, in place of its own.}
  \item{url, key}{The service's address, and its API key if it has any.}
}
\details{
  For an \code{lm}, a Gaussian, logistic or Poisson \code{glm}, a \code{coxph}, a \code{clogit}, a \code{glm.nb} or
  a logistic \code{polr}, the rows of the widest model's matrix are sent. So R's levels, contrasts and
  transformations hold. Rows with a missing value anywhere in the scope are left out first.

  In the table of \code{\link{write_report}}, a factor, a character or a logical with treatment contrasts has a row
  for each level, and one for its reference. Everything else keeps R's names for the coefficients.

  Any other object with \code{coef} and \code{vcov}, such as a mixed model, a GEE or the analyses of \pkg{mice},
  must be the model of all the terms. Only its estimates and their covariance are sent, and terms are selected by
  Wald tests. Refitting each model could select otherwise.

  A refusal is an error of class \code{poststep_error}, and each of the service's warnings is one of class
  \code{poststep_warning}. Both have the service's message and its \code{code}.
}
\value{
  An object of class \code{poststep}, with \link[=poststep-methods]{methods}, and these parts:
  \item{selected}{The labels of the selected terms.}
  \item{coefficients, contrasts}{Data frames of the effects.}
  \item{factors}{The tests of terms that have several columns.}
  \item{path}{The moves.}
  \item{predictions}{For \code{newdata}: \code{fit}, \code{lwr} and \code{upr}, on the response's scale.}
  \item{warnings}{The service's, with their codes.}
  \item{answer}{All that the service answered, as a list.}
}
\examples{
if (nzchar(Sys.getenv("POSTSTEP_URL"))) {
  result <- poststep(lm(Fertility ~ ., swiss), estimand = "full")
  print(result)
  confint(result)
}
}
