# glmnet as a peer. process.go describes the protocol.

suppressPackageStartupMessages(library(glmnet))
invisible(gc.time(TRUE))
invisible(compiler::enableJIT(0)) # packages come compiled
glmnet.control(fdev = 0, devmax = 1) # never end a path early

doubles <- function(name) readBin(name, "double", file.size(name) / 8, endian = "little")
integers <- function(name) readBin(name, "integer", file.size(name) / 4, endian = "little")

shape <- integers("shape")
rows <- shape[1]
cols <- shape[2]
intercept <- shape[3] == 1
kind <- readLines("kind")
family <- switch(kind, logistic = "binomial", multitask = "mgaussian", poisson = , multinomial = kind, "gaussian")
b <- doubles("b")
if (kind == "multitask") b <- matrix(b, rows, byrow = TRUE)
lambdas <- doubles("lambdas") / rows # glmnet's loss is a mean
largest <- doubles("largest") / rows
a <- if (file.size("start") > 0) {
  new("dgCMatrix", Dim = c(rows, cols), p = integers("start"), i = integers("index"), x = doubles("values"))
} else {
  matrix(doubles("values"), rows, cols)
}
colnames(a) <- paste0("V", seq_len(cols)) # or glmnet makes names on the clock

# A validation's folds are consecutive rows.
folds <- shape[7]
fitter <- if (folds == 0) glmnet else function(...) cv.glmnet(..., foldid = rep(seq_len(folds), each = rows / folds))

# A single lambda may be reached through a path of a few steps.
types <- if (family != "gaussian") "naive" else if (rows > cols) c("covariance", "naive") else c("naive", "covariance")
steps <- if (length(lambdas) > 1) 1 else if (rows > cols) c(20, 50, 10, 5, 2, 1) else c(5, 2, 1, 10, 20, 50)
if (family != "gaussian") steps <- intersect(steps, c(1, 5, 20))
ways <- expand.grid(steps = steps, type = types, stringsAsFactors = FALSE)
rownames(ways) <- paste0(ways$type, ifelse(ways$steps > 1, sprintf(",%d-steps", ways$steps), ""))

# pmax sizes glmnet's buffers, so it is kept as small as works.
ways$pmax <- min(cols, if (folds == 0) 256 else 2 * rows) # a fold would end early unseen

now <- function() as.double(Sys.time())
used <- function() sum(proc.time()[1:2] - gc.time()[1:2]) # CPU time outside the collector

# shortest solves for span seconds, saves the answer and returns the best time.
shortest <- function(name, thresh, span) {
  way <- as.list(ways[name, ])
  approach <- exp(seq(log(largest), log(lambdas[1]), length.out = way$steps + 1))
  path <- c(approach[-c(1, way$steps + 1)], lambdas)
  best <- Inf
  end <- now() + span
  repeat {
    cpu <- used()
    start <- now()
    result <- fitter(a, b,
      lambda = path, intercept = intercept, standardize = FALSE,
      thresh = thresh, maxit = 1e9, type.gaussian = way$type, pmax = way$pmax, family = family
    )
    finish <- now()
    cpu <- used() - cpu + 0.004 # R rounds each of the four parts to a millisecond
    fit <- if (folds == 0) result else result$glmnet.fit
    if (fit$jerr < -10000 && way$pmax < cols) {
      ways[name, "pmax"] <<- min(cols, 2 * way$pmax)
      return(shortest(name, thresh, span))
    }
    if (fit$jerr != 0) stop("glmnet gave the error code ", fit$jerr)
    best <- min(best, finish - start, cpu)
    if (finish >= end) break
  }
  wanted <- if (folds == 0) tail(seq_along(path), length(lambdas)) else which.min(result$cvm)
  betas <- lapply(if (is.list(fit$beta)) fit$beta else list(fit$beta), function(x) as.matrix(x[, wanted, drop = FALSE]))
  together <- matrix(aperm(array(unlist(betas), c(cols, length(wanted), length(betas))), c(3, 1, 2)), ncol = length(wanted))
  answer <- rbind(together, if (intercept) fit$a0[wanted] else 0)
  writeBin(c(answer, if (folds > 0) result$cvm), "answer", endian = "little")
  best
}

# The first call loads code.
invisible(glmnet(diag(3), 1:3))

options(warn = -1)
writeLines(c(paste("glmnet", packageVersion("glmnet")), paste(rownames(ways), 1e-7, 1e-23), ""))
input <- file("stdin", "r")
repeat {
  flush(stdout())
  request <- unlist(strsplit(readLines(input, 1), " "))
  if (length(request) == 0) break
  writeLines(tryCatch(
    format(shortest(request[1], as.double(request[2]), as.double(request[3])), digits = 9),
    error = function(e) paste("failed:", gsub("\n", " ", conditionMessage(e)))
  ))
}
