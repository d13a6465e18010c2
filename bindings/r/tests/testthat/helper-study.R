# Simulated: ten neighbours on a chain share one coefficient.
set.seed(1)
x <- matrix(rnorm(60 * 30), 60, dimnames = list(NULL, paste0("g", 1:30)))
y <- rowSums(x[, 11:20]) + rnorm(60)
edges <- data.frame(from = colnames(x)[-30], to = colnames(x)[-1], score = 1 + (1:29) %% 3)
