# How rows become the widest model's columns, for the request and for predictions.

design_of <- function(object, family, frame, offered) {
  terms <- delete.response(terms(offered))
  if (has_baseline(family)) {
    attr(terms, "intercept") <- 1L
  }
  levels <- .getXlevels(terms, frame)
  contrasts <- object$contrasts[intersect(names(object$contrasts), names(frame))]
  x <- model.matrix(terms, frame, contrasts.arg = if (length(contrasts)) contrasts)
  has_intercept <- attr(terms, "intercept") == 1
  if (!has_intercept && length(attr(x, "contrasts")) > 1) {
    refuse(
      "Without an intercept, a factor's columns depend on which others are in the model. Add the intercept."
    )
  }
  assign <- attr(x, "assign")
  labels <- attr(terms, "term.labels")
  owners <- labels[assign[assign > 0]]
  # The level 1 of a factor a must not pass for a column a1.
  names <- colnames(x)[assign > 0]
  is_own <- names == owners
  names[!is_own] <- utils::tail(make.unique(c(labels, names[!is_own])), sum(!is_own))
  list(
    family = family,
    terms = terms,
    frame = frame,
    levels = levels,
    contrasts = attr(x, "contrasts"),
    names = names,
    groups = split(names, factor(owners, labels)),
    has_intercept = has_intercept,
    offset = object$call$offset
  )
}

columns_of <- function(design, frame) {
  x <- model.matrix(design$terms, frame, contrasts.arg = design$contrasts)
  x <- x[, attr(x, "assign") > 0, drop = FALSE]
  colnames(x) <- design$names
  x
}

# A model frame for new rows. Only the variables of these terms and of any offset are read from them.
new_frame <- function(design, newdata, labels) {
  fitted <- attr(design$frame, "terms")
  variables <- vapply(as.list(attr(fitted, "variables"))[-1], deparse1, "", backtick = TRUE)
  needed <- union(match(unlist(lapply(labels, variables_in)), variables), attr(fitted, "offset"))
  newdata <- as.data.frame(newdata)
  frame <- design$frame[rep(1, nrow(newdata)), , drop = FALSE]
  read <- function(expression, name) {
    values <- tryCatch(eval(expression, newdata, environment(fitted)), error = function(error) NULL)
    if (is.function(values) || NROW(values) != nrow(newdata)) {
      refuse("newdata doesn't give ", listed(name), ".")
    }
    values
  }
  for (name in names(design$levels)) {
    frame[[name]] <- factor(frame[[name]], design$levels[[name]])
  }
  for (place in needed) {
    name <- names(frame)[place]
    frame[[place]] <- as_fitted(read(attr(fitted, "predvars")[[place + 1]], name), frame[[place]], name)
  }
  if (!is.null(design$offset)) {
    frame[["(offset)"]] <- read(design$offset, deparse1(design$offset))
  }
  rownames(frame) <- rownames(newdata)
  frame
}

as_fitted <- function(values, fitted, name) {
  if (is.factor(fitted)) {
    unseen <- setdiff(as.character(values[!is.na(values)]), levels(fitted))
    if (length(unseen)) {
      refuse(listed(name), " has the level ", listed(unseen[1]), ", which the model was not fitted on.")
    }
    return(factor(values, levels(fitted)))
  }
  if (all(is.na(values))) {
    storage.mode(values) <- storage.mode(fitted)
  }
  if (is.numeric(values) != is.numeric(fitted) || is.logical(values) != is.logical(fitted)) {
    refuse(listed(name), " is of another type in newdata than in the model.")
  }
  values
}

# For the option predict.
new_rows <- function(design, newdata) {
  frame <- new_frame(design, newdata, names(design$groups))
  rows <- as_columns(columns_of(design, frame))
  if ("offset" %in% names(design$roles)) {
    rows[[design$roles[["offset"]]]] <- I(model.offset(frame))
  }
  rows
}
