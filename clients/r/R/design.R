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
  groups <- split(names, factor(owners, labels))
  colnames(x)[assign > 0] <- names
  list(
    family = family,
    terms = terms,
    frame = frame,
    levels = levels,
    contrasts = attr(x, "contrasts"),
    names = names,
    groups = groups,
    dummy_levels = dummy_levels(groups, frame, x),
    has_intercept = has_intercept,
    offset = object$call$offset
  )
}

# By term, for the factors whose columns in `x` each compare one level with a reference: the reference, and
# then each column's level. Other contrasts have no such levels.
dummy_levels <- function(groups, frame, x) {
  found <- lapply(setNames(nm = names(groups)), function(label) {
    values <- frame[[sub("^`([^`]*)`$", "\\1", label)]]
    if (!(is.factor(values) || is.character(values) || is.logical(values)) || length(values) != nrow(x)) {
      return(NULL)
    }
    coded <- x[, groups[[label]], drop = FALSE]
    places <- c(coded %*% seq_len(ncol(coded)))
    levels <- as.character(values)[match(0:ncol(coded), places)]
    is_dummies <- all(coded %in% 0:1, rowSums(coded) <= 1, 0:ncol(coded) %in% places) &&
      identical(levels[places + 1], as.character(values))
    levels[is.na(levels)] <- "<NA>"
    levels[grepl("^[\\h\\v]*$", levels, perl = TRUE)] <- "(blank)"
    if (is_dummies && !anyDuplicated(levels)) levels
  })
  Filter(length, found)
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
