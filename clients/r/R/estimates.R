# A request that holds only a model's estimates and their covariance.

FEWEST_IMPUTATIONS <- 20

estimates_request <- function(object, scope, direction, df, options, caller) {
  fit <- if (inherits(object, c("mipo", "mira"))) pooled_fit(object, caller) else single_fit(object)
  fit$df <- df %||% fit$df
  labels <- if (length(fit$terms)) names(fit$terms) else setdiff(fit$names, fit$nuisance)
  bounds <- if (!is.null(scope)) scope_bounds(reformulate(labels, "y"), scope)
  beyond <- unlist(bounds)[!among(unlist(bounds), labels)]
  if (length(beyond)) {
    refuse("scope has ", listed(beyond), ", which the model lacks. Fit the model of all the terms.")
  }
  forced <- if (length(bounds$lower)) labels[among(labels, bounds$lower)]
  options$force <- c(forced, options[["force"]])
  if (!is.null(bounds$upper)) {
    options$exclude <- c(labels[!among(labels, bounds$upper)], options[["exclude"]])
  }
  if (moves_stepwise(options)) {
    options$direction <- direction %||% if (is.null(bounds$upper)) "backward" else "both"
    if (options$direction == "both") options$start <- options[["start"]] %||% "full"
  }
  options$dummy_levels <- options[["dummy_levels"]] %||% fit$dummy_levels
  fit$dummy_levels <- NULL
  fit$estimates <- I(unname(fit$estimates))
  fit$names <- I(fit$names)
  list(body = Filter(length, c(list(fit = Filter(length, fit)), options)))
}

attempt <- function(expression) tryCatch(suppressWarnings(expression), error = function(error) NULL)

single_fit <- function(object) {
  is_mixed <- inherits(object, c("merMod", "lme"))
  estimates <- attempt(if (is_mixed) nlme::fixef(object) else coef(object))
  covariance <- attempt(as.matrix(vcov(object)))
  if (!is.numeric(estimates) || is.null(names(estimates)) || is.null(covariance)) {
    refuse(
      "poststep needs a model whose coef() is a named vector, and that has a vcov(). This is of class ",
      listed(class(object)),
      "."
    )
  }
  # An aliased coefficient is NA, and the covariance may hold further parameters, such as a scale.
  estimates <- estimates[!is.na(estimates)]
  places <- if (is.null(rownames(covariance))) {
    seq_along(estimates)
  } else {
    match(names(estimates), rownames(covariance))
  }
  if (anyNA(places) || anyDuplicated(places) || max(places) > nrow(covariance)) {
    refuse("vcov() doesn't match the names of coef().")
  }
  x <- matrix_of(object)
  terms <- terms_of(object, x, names(estimates))
  link <- attempt(family(object)$link) %||% ""
  list(
    names = names(estimates),
    estimates = estimates,
    covariance = unname(covariance[places, places, drop = FALSE]),
    nuisance = if (length(terms)) {
      setdiff(names(estimates), unlist(terms))
    } else {
      intersect(names(estimates), "(Intercept)")
    },
    terms = terms,
    dummy_levels = attempt(dummy_levels(terms, rows_of(object), x)),
    df = freedom_of(object),
    size = attempt(nobs(object)),
    clusters = attempt(clusters_of(object)),
    scale = if (link %in% c("log", "logit") || inherits(object, "coxph")) "log"
  )
}

rows_of <- function(object) {
  data <- if (inherits(object, c("lme", "gls"))) nlme::getData(object)
  if (is.null(data)) model.frame(object) else model.frame(terms(object), data)
}

matrix_of <- function(object) {
  x <- attempt(model.matrix(object))
  if (is.null(attr(x, "assign"))) {
    x <- attempt(model.matrix(terms(object), rows_of(object), object$contrasts))
  }
  x
}

# Each term's coefficients, where the model tells.
terms_of <- function(object, x, names) {
  labels <- attempt(attr(terms(object), "term.labels"))
  assign <- attr(x, "assign")
  is_tested <- assign > 0 & colnames(x) %in% names
  if (is.null(labels) || !any(is_tested)) {
    message("The model doesn't say which coefficients make a term, so each is selected by itself.")
    return(NULL)
  }
  Filter(length, split(colnames(x)[is_tested], factor(labels[assign[is_tested]], labels)))
}

# How many a mixed model or a GEE rests on. The service warns of too few.
clusters_of <- function(object) {
  if (inherits(object, "merMod")) {
    min(lme4::ngrps(object))
  } else if (inherits(object, "lme")) {
    min(vapply(object$groups, nlevels, 0L))
  } else if (inherits(object, "geeglm")) {
    length(object$geese$clusz)
  }
}

# Those of the model's own t tests. NULL if its tests are normal.
freedom_of <- function(object) {
  if (inherits(object, "lme")) {
    return(min(object$fixDF$X))
  }
  if (inherits(object, "gls")) {
    return(object$dims$N - object$dims$p)
  }
  has_dispersion <- !inherits(object, "glm") ||
    inherits(object, "svyglm") ||
    !(inherits(object, c("geeglm", "negbin")) || family(object)$family %in% c("binomial", "poisson"))
  freedom <- if (inherits(object, "lm") && has_dispersion) df.residual(object)
  if (isTRUE(freedom >= 1)) freedom
}

# Rubin's rules. mice keeps only the variances of what it has pooled, so the covariance comes from its analyses.
pooled_fit <- function(object, caller) {
  analyses <- if (inherits(object, "mira")) object else attempt(eval(object$call$object, caller))
  pooled <- attempt(mice::pool(analyses)$pooled)
  if (
    is.null(pooled) ||
      (inherits(object, "mipo") && !isTRUE(all.equal(pooled$estimate, object$pooled$estimate)))
  ) {
    refuse("The analyses that were pooled can't be found. Give what with() returned, before pool().")
  }
  fits <- lapply(mice::getfit(analyses), single_fit)
  fit <- fits[[1]]
  if (!all(vapply(fits, function(each) identical(each$names, fit$names), TRUE))) {
    refuse("The imputed tables' models have different coefficients. Merge the rare levels, and impute again.")
  }
  count <- length(fits)
  if (count < FEWEST_IMPUTATIONS) {
    warning(
      sprintf(
        "With %d imputations the covariance is rough, and intervals miss too often. Use %d or more.",
        count,
        FEWEST_IMPUTATIONS
      ),
      call. = FALSE
    )
  }
  estimates <- do.call(rbind, lapply(fits, `[[`, "estimates"))
  within <- Reduce(`+`, lapply(fits, `[[`, "covariance")) / count
  fit$estimates <- colMeans(estimates)
  fit$covariance <- within + (1 + 1 / count) * unname(cov(estimates))
  freedom <- min(pooled$df[!pooled$term %in% fit$nuisance], na.rm = TRUE)
  fit$df <- if (is.finite(freedom)) max(freedom, 1)
  fit
}
