# vegan's estimateR, as a program for `unseen check --program`. It needs the R packages vegan and jsonlite.
input <- file("stdin")
case <- jsonlite::fromJSON(readLines(input))
close(input)

answer <- function(...) {
  cat(jsonlite::toJSON(list(...), auto_unbox = TRUE, digits = NA))
  quit()
}

options <- case$options
columns <- if (case$method == "ace" && options$cutoff == 10) {
  c("S.ACE", "se.ACE")
} else if (case$method == "chao1" && options$form == "bias-corrected" && !options$small_sample &&
           options$singletons == "observed") {
  c("S.chao1", "se.chao1")
} else {
  answer(skip = "estimateR has only ace with cutoff=10, and chao1 with form=bias-corrected,small_sample=false.")
}

# estimateR takes a count for every class. Counts above 10 are all alike to it, so a lumped tail there does no harm.
data <- case$data
if (data$abundant > 0 && data$lumped_above < 10) answer(skip = "estimateR needs the counts up to 10.")
counts <- c(as.numeric(names(data$frequencies)), 11)
classes <- c(as.numeric(unlist(data$frequencies)), data$abundant)
if (sum(classes) > 1e6) answer(skip = "There are too many classes to list.")

result <- vegan::estimateR(rep(counts, classes))
answer(observed = result[["S.obs"]], estimate = result[[columns[1]]], se = result[[columns[2]]])
