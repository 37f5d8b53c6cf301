# The models whose rows the service can fit as R does, and their responses.

GLM_FAMILIES <- c("gaussian identity" = "gaussian", "binomial logit" = "binomial", "poisson log" = "poisson")

# NULL for any other. Only the first class counts: a GEE or a survey's model inherits from glm, and is not one.
family_of <- function(object) {
  family <- switch(
    class(object)[1],
    lm = ,
    aov = "gaussian",
    glm = unname(GLM_FAMILIES[paste(object$family$family, object$family$link)]),
    negbin = if (object$family$link == "log") "negative_binomial",
    polr = if (object$method == "logistic") "ordinal",
    clogit = ,
    coxph.null = ,
    coxph = if (is.null(attr(object$terms, "specials")$tt)) "cox"
  )
  if (!anyNA(family)) family
}

# Returns the response's `columns`, by the options that name them, and any other `options` that it needs.
response_of <- function(object, family, frame) {
  y <- model.response(frame)
  weights <- model.weights(frame)
  switch(
    family,
    binomial = binomial_response(y, weights),
    cox = survival_response(object, y, frame),
    ordinal = list(
      columns = list(target = as.character(y), weights = weights),
      options = list(levels = I(levels(y)))
    ),
    list(columns = list(target = as.numeric(y), weights = weights))
  )
}

binomial_response <- function(y, weights) {
  if (is.factor(y) || is.logical(y)) {
    y <- droplevels(as.factor(y))
    return(list(
      columns = list(target = as.character(y), weights = weights),
      options = list(event_levels = I(levels(y)[-1]))
    ))
  }
  if (NCOL(y) == 2) {
    trials <- rowSums(y)
    weights <- trials * (weights %||% 1)
    y <- ifelse(trials > 0, y[, 1] / trials, 0)
  }
  list(
    columns = list(target = as.numeric(y), weights = weights),
    options = if (all(y %in% 0:1)) list(event_levels = "1")
  )
}

survival_response <- function(object, y, frame) {
  if (!attr(y, "type") %in% c("right", "counting")) {
    refuse("Only Surv(time, event) and Surv(start, stop, event) can be used.")
  }
  if (!isFALSE(object$timefix)) {
    y <- survival::aeqSurv(y)
  }
  y <- unclass(y)
  strata <- frame[is_stratum(names(frame))]
  columns <- list(
    target = y[, ncol(y) - 1],
    event = y[, ncol(y)],
    entry = if (ncol(y) == 3) y[, 1],
    strata = if (length(strata)) as.integer(interaction(lapply(strata, as.integer), drop = TRUE)),
    weights = model.weights(frame)
  )
  if (
    object$method == "exact" &&
      anyDuplicated(cbind(columns$target, columns$strata)[columns$event == 1, , drop = FALSE])
  ) {
    refuse("The exact method for tied events can't be used. Fit the model with method = \"efron\".")
  }
  options <- list(
    event_levels = "1",
    ties = if (object$method == "breslow") "breslow",
    robust = if (!is.null(object$naive.var)) TRUE
  )
  list(columns = columns, options = options)
}

# Whether a baseline takes the intercept's place.
has_baseline <- function(family) family %in% c("cox", "ordinal")

# Whether one of the response's own values was taken as the event.
has_chosen_event <- function(family) identical(family, "binomial")

# From the linear predictor to the mean, the relative hazard, or each level's probability.
response_scale <- function(design, link, model) {
  switch(
    design$family,
    gaussian = link,
    binomial = plogis(link),
    ordinal = level_probabilities(link, as.numeric(model$cut_points), levels(model.response(design$frame))),
    exp(link)
  )
}

level_probabilities <- function(link, cut_points, levels) {
  at_most <- plogis(outer(-link, c(-Inf, cut_points, Inf), `+`))
  `colnames<-`(at_most[, -1, drop = FALSE] - at_most[, -ncol(at_most), drop = FALSE], levels)
}
