# The result, and its methods.

as_result <- function(job, request, text, url) {
  answer <- job$result
  contrasts <- effects_frame(answer$contrasts)
  compared <- match(contrasts$term, request$pairs)
  contrasts$term[!is.na(compared)] <- names(request$pairs)[compared[!is.na(compared)]]
  selected <- as.character(answer$selected)
  structure(
    list(
      selected = selected,
      coefficients = effects_frame(answer$coefficients),
      contrasts = contrasts,
      factors = records_frame(answer$factors, list(name = "", df = 0, p_value = 0, naive_p_value = 0)),
      path = records_frame(answer$path, list(action = "", term = "", score = 0)),
      predictions = if (length(answer$predictions)) predictions_frame(answer$predictions),
      warnings = records_frame(answer$warnings, list(code = "", message = "")),
      formula = if (!is.null(request$model)) with_terms(request$model, c(selected, request$strata)),
      answer = answer,
      text = text,
      design = request$design,
      job = job$id,
      url = url
    ),
    class = "poststep"
  )
}

# `fields` gives each field a value of its type.
records_frame <- function(records, fields) {
  column <- function(name) vapply(records, function(record) record[[name]] %||% NA, fields[[name]])
  as.data.frame(lapply(setNames(nm = names(fields)), column))
}

# An end that is null is unbounded, and an interval that is null was not given.
interval_ends <- function(records, field) {
  ends <- function(interval) {
    if (is.null(interval)) c(NA, NA) else c(interval[[1]] %||% -Inf, interval[[2]] %||% Inf)
  }
  t(vapply(records, function(record) ends(record[[field]]), c(0, 0)))
}

effects_frame <- function(records) {
  fields <- list(
    name = "",
    estimate = 0,
    std_error = 0,
    p_value = 0,
    selective_estimate = 0,
    naive_estimate = 0,
    naive_p_value = 0,
    forced = TRUE
  )
  own <- records_frame(records, fields)
  valid <- interval_ends(records, "confidence_interval")
  naive <- interval_ends(records, "naive_confidence_interval")
  data.frame(
    term = own$name,
    estimate = own$estimate,
    std.error = own$std_error,
    p.value = own$p_value,
    conf.low = valid[, 1],
    conf.high = valid[, 2],
    selective.estimate = own$selective_estimate,
    naive.estimate = ifelse(is.na(own$naive_estimate), own$estimate, own$naive_estimate),
    naive.p.value = own$naive_p_value,
    naive.conf.low = naive[, 1],
    naive.conf.high = naive[, 2],
    forced = own$forced
  )
}

predictions_frame <- function(records) {
  valid <- interval_ends(records, "confidence_interval")
  data.frame(fit = records_frame(records, list(estimate = 0))$estimate, lwr = valid[, 1], upr = valid[, 2])
}

has_ratios <- function(x) {
  any(vapply(x$answer$coefficients, function(record) !is.null(record[["ratio"]]), TRUE))
}

is_corrected <- function(x) any(!is.na(x$coefficients$selective.estimate))

print.poststep <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  cat("Selected: ", if (length(x$selected)) toString(x$selected) else "nothing", "\n", sep = "")
  if (is.null(x$design)) {
    cat("By Wald tests from the model's estimates. Refitting each model could select otherwise.\n")
  }
  if (has_chosen_event(x$design$family) && !is.null(x$answer$event_level)) {
    cat(
      "Event: ",
      x$answer$response,
      " is ",
      paste(x$answer$options$event_levels, collapse = " or "),
      "\n",
      sep = ""
    )
  }
  effects <- rbind(x$coefficients, x$contrasts)
  if (nrow(effects)) {
    adjusted <- if (identical(x$answer$options$estimand, "full")) {
      "all the terms offered"
    } else {
      "the selected terms"
    }
    cat(sprintf(
      "\nEffects adjusted for %s, with %g%% intervals that allow for the selection:\n",
      adjusted,
      100 * x$answer$options$confidence
    ))
    shown <- effects[c(
      "estimate",
      if (is_corrected(x)) "selective.estimate",
      "conf.low",
      "conf.high",
      "p.value",
      "naive.p.value"
    )]
    for (name in c("p.value", "naive.p.value")) {
      shown[[name]] <- vapply(shown[[name]], format.pval, "", digits = digits - 1)
    }
    print(`rownames<-`(shown, make.unique(effects$term)), digits = digits)
  }
  for (message in x$warnings$message) {
    cat("", strwrap(paste("Warning:", message)), sep = "\n")
  }
  invisible(x)
}

summary.poststep <- function(object, ...) {
  structure(
    object[c("text", "coefficients", "contrasts", "factors", "path", "warnings")],
    class = "summary.poststep"
  )
}

print.summary.poststep <- function(x, ...) {
  cat(x$text)
  invisible(x)
}

# The intercept belongs to the selected model, so it doesn't stand beside the full model's effects.
coef.poststep <- function(object, ...) {
  intercept <- if (!identical(object$answer$options$estimand, "full")) object$answer$intercept
  c("(Intercept)" = intercept, setNames(object$coefficients$estimate, object$coefficients$term))
}

require_level <- function(x, level) {
  if (!is.null(level) && !isTRUE(all.equal(level, x$answer$options$confidence))) {
    refuse(
      "The intervals are at the level ",
      x$answer$options$confidence,
      ". Call poststep() again with confidence = ",
      level,
      "."
    )
  }
}

confint.poststep <- function(object, parm, level = NULL, ...) {
  require_level(object, level)
  names <- names(coef(object))
  ends <- as.matrix(object$coefficients[match(names, object$coefficients$term), c("conf.low", "conf.high")])
  tail <- (1 - object$answer$options$confidence) / 2
  dimnames(ends) <- list(names, paste(format(100 * c(tail, 1 - tail), trim = TRUE, digits = 3), "%"))
  if (missing(parm)) ends else ends[parm, , drop = FALSE]
}

tidy.poststep <- function(x, exponentiate = FALSE, conf.level = NULL, ...) {
  require_level(x, conf.level)
  effects <- rbind(x$coefficients, x$contrasts)
  if (exponentiate) {
    scaled <- grep("estimate$|conf\\.", names(effects))
    effects[scaled] <- lapply(effects[scaled], exp)
  }
  effects
}

formula.poststep <- function(x, ...) {
  x$formula %||% refuse("This model went as its estimates, so it has no formula. Its terms are in $selected.")
}

nobs.poststep <- function(object, ...) object$answer$rows_used
