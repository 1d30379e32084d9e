# Time the pollock model in TMB. README.md describes the job and the result.
#
#   Rscript run.R JOB.json RESULT.json BUILD_FOLDER

FLEETS <- c("fishery", "shelikof", "trawl", "adfg", "summer")
OUTCOME <- c("objective", "max_gradient", "converged", "gradients", "ssb_t")
YEARLY <- c(
  "recruit_dev", "log_f", "fishery_rise_log_slope", "fishery_rise_age", "adfg_log_q",
  "covariate_state"
)
PLAIN_START <- list(
  mean_log_recruits = log(1e6), recruit_dev = 0, log_f = log(0.1),
  fishery_rise_log_slope = 0, fishery_rise_age = 4, fishery_fall_log_slope = 0,
  fishery_fall_age = 10, shelikof_fall_log_slope = 0, shelikof_fall_age = 10,
  trawl_rise_log_slope = 0, trawl_rise_age = 4, adfg_rise_log_slope = 0, adfg_rise_age = 4,
  summer_fall_log_slope = 0, summer_fall_age = 10,
  shelikof_log_q = 0, trawl_log_q = 0, adfg_log_q = 0, summer_log_q = 0,
  fishery_ages_log_theta = 0, shelikof_ages_log_theta = 0, trawl_ages_log_theta = 0,
  adfg_ages_log_theta = 0, summer_ages_log_theta = 0, shelikof_covariate_effect = 0,
  covariate_atanh_rho = 0, covariate_log_sd = 0, covariate_state = 0
)

timed <- function(work) {
  started <- proc.time()[["elapsed"]]
  value <- work
  list(value = value, seconds = proc.time()[["elapsed"]] - started)
}

# Compiles the template unless the folder holds a build of the same source. True if it did.
build <- function(template, folder) {
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  previous <- setwd(folder)
  on.exit(setwd(previous))
  library <- TMB::dynlib("pollock")
  stale <- !file.exists(library) || tools::md5sum("pollock.cpp") != tools::md5sum(template)
  if (stale) {
    unlink(c(library, "pollock.o"))
    file.copy(template, "pollock.cpp", overwrite = TRUE)
    TMB::compile(
      "pollock.cpp", flags = "-O2", framework = "TMBad", safebounds = FALSE, safeunload = FALSE
    )
  }
  dyn.load(library)
  stale
}

# `values` laid over `below`, with every yearly parameter `n_years` long.
parameter_list <- function(below, values, n_years) {
  unknown <- setdiff(names(values), names(below))
  if (length(unknown)) stop("The template has no parameter ", toString(unknown), call. = FALSE)
  below[names(values)] <- lapply(values, as.numeric)
  below[YEARLY] <- lapply(below[YEARLY], rep_len, n_years)
  below
}

# The fixed effects as one vector, named "parameter position" so that models can be lined up.
fixed_effects <- function(parameters) {
  parameters$covariate_state <- NULL
  labels <- paste(rep(names(parameters), lengths(parameters)), sequence(lengths(parameters)))
  setNames(unlist(parameters), labels)
}

# The taped model, with the observations of its years and without the fleets in `without`.
make_model <- function(data, parameters, without = NULL) {
  for (block in c("index_", "age_", "covariate_")) {
    year <- paste0(block, "year")
    fleet <- paste0(block, "fleet")
    data[[year]] <- data[[year]] - data$first_year
    keep <- data[[year]] < length(parameters$log_f)
    if (!is.null(data[[fleet]])) {
      keep <- keep & !data[[fleet]] %in% without
      data[[fleet]] <- match(data[[fleet]], FLEETS) - 1
    }
    parts <- startsWith(names(data), block)
    data[parts] <- lapply(data[parts], function(x) {
      if (is.matrix(x)) x[keep, , drop = FALSE] else x[keep]
    })
  }
  data$age_youngest <- data$age_youngest - 1
  # The objective is quadratic in the random effects, so one plain Newton step finds their mode.
  TMB::MakeADFun(
    data, parameters, random = "covariate_state", DLL = "pollock", silent = TRUE,
    inner.control = list(maxit = 1, smartsearch = FALSE)
  )
}

difference_hessian <- function(gradient, x, step = 1e-6) {
  here <- gradient(x)
  columns <- vapply(seq_along(x), function(i) gradient(replace(x, i, x[i] + step)) - here, here)
  (columns + t(columns)) / (2 * step)
}

# BFGS steps from near a minimum, starting from the inverse Hessian `inverse`. nlminb stops on
# the objective's change, with gradients near 1e-3, and these steps finish its work cheaply.
polish <- function(gradient, point, inverse, tolerance) {
  best <- point
  for (iteration in 1:50) {
    if (max(abs(best$g)) <= tolerance) break
    step <- -drop(inverse %*% point$g)
    g <- gradient(point$x + step)
    if (!all(is.finite(g))) break
    change <- g - point$g
    curvature <- sum(step * change)
    if (curvature > 0) {
      moved <- drop(inverse %*% change)
      half <- (0.5 * (1 + sum(change * moved) / curvature) * step - moved) / curvature
      inverse <- inverse + tcrossprod(cbind(half, step), cbind(step, half))
    }
    point <- list(x = point$x + step, g = g)
    if (max(abs(g)) < max(abs(best$g))) best <- point
  }
  best
}

# nlminb, then polishing: with `hessian`, the base fit's, and failing that with a new one, which
# costs 298 gradients. With `whiten`, nlminb works where `hessian` is the identity.
minimise <- function(model, start, tolerance, held = NULL, hessian = NULL, whiten = FALSE) {
  free <- setdiff(names(start), held)
  at <- match(free, names(start))
  gradients <- 0
  value <- function(x) {
    result <- as.numeric(model$fn(replace(start, at, x)))
    if (is.finite(result)) result else Inf
  }
  gradient <- function(x) {
    gradients <<- gradients + 1
    model$gr(replace(start, at, x))[at]
  }
  root <- if (!is.null(hessian)) chol(hessian[free, free])
  limits <- list(iter.max = 10000, eval.max = 20000)
  x <- start[at]
  if (whiten) {
    from <- function(u) x + backsolve(root, u)
    slope <- function(u) backsolve(root, gradient(from(u)), transpose = TRUE)
    x <- from(nlminb(0 * x, function(u) value(from(u)), slope, control = limits)$par)
  } else {
    x <- nlminb(x, value, gradient, control = limits)$par
  }
  point <- list(x = x, g = gradient(x))
  if (!is.null(root)) point <- polish(gradient, point, chol2inv(root), tolerance)
  own_hessian <- NULL
  if (max(abs(point$g)) > tolerance || is.null(hessian)) {
    own_hessian <- difference_hessian(gradient, point$x)
    point <- polish(gradient, point, chol2inv(chol(own_hessian)), tolerance)
  }
  x <- point$x
  g <- point$g
  list(
    objective = value(x), max_gradient = max(abs(g)), converged = max(abs(g)) <= tolerance,
    gradients = gradients, ssb_t = model$report(model$env$last.par)$ssb_t,
    estimate = replace(start, at, x), hessian = own_hessian
  )
}

fit_with_errors <- function(job) {
  start <- parameter_list(PLAIN_START, job$start, length(job$data$catch_t))
  model <- make_model(job$data, start)
  fit <- minimise(model, fixed_effects(start), job$tolerance)
  # The polishing moves too little to change the Hessian, which therefore also gives the standard errors.
  dimnames(fit$hessian) <- list(names(fit$estimate), names(fit$estimate))
  estimate <- setNames(fit$estimate, names(model$par))
  errors <- TMB::sdreport(model, estimate, fit$hessian, getReportCovariance = FALSE)
  fit$ssb_se_t <- errors$sd[names(errors$value) == "ssb_t"]
  fit$parameters <- lapply(model$env$parList(estimate, model$env$last.par.best), as.numeric)
  fit$model <- model
  fit
}

# Each refit as a function of no arguments, by kind.
refits <- function(job, base) {
  n_years <- length(job$data$catch_t)
  solve <- function(model, start = base$estimate, held = NULL) {
    minimise(model, start, job$tolerance, held, base$hessian, isTRUE(job$whiten))
  }
  each <- function(items, refit) lapply(items, function(item) function() refit(item))
  list(
    peels = each(job$peels, function(peel) {
      parameters <- parameter_list(base$parameters, NULL, n_years - peel)
      solve(make_model(job$data, parameters), fixed_effects(parameters))
    }),
    jitters = each(job$jitters, function(values) {
      solve(base$model, fixed_effects(parameter_list(base$parameters, values, n_years)))
    }),
    self_tests = each(job$self_tests, function(observations) {
      solve(make_model(modifyList(job$data, observations), base$parameters))
    }),
    left_out = each(job$left_out, function(fleet) {
      held <- grep(paste0("^", fleet, "_"), names(base$estimate), value = TRUE)
      solve(make_model(job$data, base$parameters, without = fleet), held = held)
    }),
    profile = each(job$profile$values, function(value) {
      held <- paste(job$profile$parameter, 1)
      stopifnot(held %in% names(base$estimate))
      solve(base$model, replace(base$estimate, held, value), held)
    })
  )
}

# A refit that fails is a result too.
attempt <- function(refit) {
  outcome <- timed(tryCatch(
    refit()[OUTCOME],
    error = function(e) list(converged = FALSE, error = conditionMessage(e))
  ))
  c(outcome$value, seconds = outcome$seconds)
}

main <- function(job_file, result_file, build_folder) {
  script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
  folder <- dirname(gsub("~+~", " ", script, fixed = TRUE)) # Rscript's code for a space
  template <- normalizePath(file.path(folder, "pollock.cpp"))
  job <- jsonlite::read_json(job_file, simplifyVector = TRUE, simplifyDataFrame = FALSE)
  suppressMessages(loadNamespace("TMB"))
  compiling <- timed(build(template, build_folder))
  fitting <- timed(fit_with_errors(job))
  kinds <- refits(job, fitting$value)
  refitting <- timed(parallel::mclapply(do.call(c, unname(kinds)), attempt, mc.cores = job$workers))
  kind_of <- factor(rep(names(kinds), lengths(kinds)), names(kinds))
  result <- list(
    versions = list(r = as.character(getRversion()), tmb = as.character(packageVersion("TMB"))),
    compiled = unname(compiling$value),
    seconds = list(compile = compiling$seconds, fit = fitting$seconds, refits = refitting$seconds),
    fit = fitting$value[c(OUTCOME, "ssb_se_t", "parameters")],
    refits = split(refitting$value, kind_of)
  )
  jsonlite::write_json(result, result_file, auto_unbox = TRUE, digits = NA, na = "null")
}

if (sys.nframe() == 0) do.call(main, as.list(commandArgs(trailingOnly = TRUE)))
