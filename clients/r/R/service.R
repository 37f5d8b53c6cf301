# Talking to the service.

POLL_SECONDS <- 5
OUTAGE_SECONDS <- 120

# Returns the job once it has succeeded. Leaving early, as on an interrupt, cancels it.
run_job <- function(service, body) {
  job <- NULL
  on.exit(if (!is.null(job) && is.null(job$finished_at)) cancel_job(service, job$id))
  json <- jsonlite::toJSON(body, auto_unbox = TRUE, digits = I(17), na = "null", null = "null")
  job <- parsed(call_service(service, "/v1/jobs", json))
  while (is.null(job$finished_at)) {
    path <- sprintf("/v1/jobs/%s?wait=%d", job$id, POLL_SECONDS)
    job <- parsed(call_service(service, path, patience = OUTAGE_SECONDS))
    if (is.null(job$finished_at) && interactive()) message(progress_of(job))
  }
  if (!is.null(job$error)) {
    raise_problem(job$error)
  }
  if (is.null(job$result)) {
    refuse("The job was cancelled.", code = "no-result")
  }
  job
}

cancel_job <- function(service, id) {
  tryCatch(
    call_service(service, sprintf("/v1/jobs/%s/cancel", id), "", timeout = 10),
    poststep_error = function(error) {
      warning("Job ", id, " may still be running. ", conditionMessage(error), call. = FALSE)
    }
  )
}

progress_of <- function(job) {
  if (job$status == "queued") {
    return("Waiting for a free worker")
  }
  if (job$progress$total == 0) {
    return("Selecting the model")
  }
  sprintf("%d of %d tests done", job$progress$done, job$progress$total)
}

fetch_result <- function(service, id, format) {
  call_service(service, sprintf("/v1/jobs/%s/result?format=%s", id, format), patience = OUTAGE_SECONDS)
}

# Returns the body of a successful answer. An outage is waited out for `patience` seconds.
call_service <- function(service, path, body = NULL, patience = 0, timeout = 600) {
  deadline <- Sys.time() + patience
  repeat {
    handle <- curl::new_handle(connecttimeout = 10, timeout = timeout, followlocation = FALSE)
    headers <- list("Content-Type" = "application/json")
    if (nzchar(service$key)) {
      headers$Authorization <- paste("Bearer", service$key)
    }
    curl::handle_setheaders(handle, .list = headers)
    if (!is.null(body)) {
      curl::handle_setopt(handle, postfields = charToRaw(enc2utf8(body)), post = TRUE)
    }
    answer <- tryCatch(curl::curl_fetch_memory(paste0(service$url, path), handle), error = identity)
    is_silent <- inherits(answer, "error")
    # Some versions of curl turn the user's interrupt into this error.
    if (is_silent && grepl("aborted by", conditionMessage(answer))) {
      refuse("Interrupted.", code = "stopped")
    }
    if (!(is_silent || answer$status_code %in% 502:504) || Sys.time() >= deadline) {
      break
    }
    Sys.sleep(1)
  }
  if (is_silent) {
    refuse(
      "No poststep service answers at ",
      service$url,
      ". Start one with `poststep serve`, or give its address as ",
      "url or in POSTSTEP_URL. (",
      trimws(conditionMessage(answer)),
      ")",
      code = "unreachable"
    )
  }
  if (answer$status_code < 300) {
    return(answer$content)
  }
  problem <- tryCatch(parsed(answer$content), error = function(error) NULL)
  if (is.list(problem) && is.character(problem$type)) {
    raise_problem(problem)
  }
  refuse(
    service$url,
    " answered with HTTP status ",
    answer$status_code,
    ". ",
    cause_of(answer$status_code),
    code = "unreachable"
  )
}

# For an answer that is not the service's own.
cause_of <- function(status) {
  switch(
    as.character(status),
    "401" = ,
    "403" = ,
    "407" = "A proxy or a firewall forbids the request, or wants a login of its own. Ask whoever runs it.",
    "413" = "A proxy in front of the service refuses so large an upload. Offer fewer terms, or raise its limit.",
    "429" = "A proxy in front of the service limits the rate of requests. Try again shortly.",
    "502" = ,
    "503" = ,
    "504" = "A proxy in front of the service can't reach it. The service may be restarting: try again shortly.",
    "Is it a poststep service?"
  )
}

raise_problem <- function(problem) {
  code <- sub(".*:", "", problem$type)
  hint <- if (code == "unauthorized") " In R, give it as key or in POSTSTEP_API_KEY."
  refuse(problem$detail, hint, code = code, faults = problem$errors)
}

as_text <- function(bytes) {
  text <- rawToChar(bytes)
  Encoding(text) <- "UTF-8"
  text
}

parsed <- function(bytes) jsonlite::parse_json(as_text(bytes))

write_report <- function(x, file, key = Sys.getenv("POSTSTEP_API_KEY")) {
  formats <- c(html = "html", docx = "docx", md = "markdown", csv = "csv", txt = "text", json = "json")
  format <- formats[tolower(tools::file_ext(file))]
  if (is.na(format)) {
    refuse("The file's name must end in one of ", listed(names(formats)), ".")
  }
  writeBin(fetch_result(list(url = x$url, key = key), x$job, format), file)
  invisible(file)
}
