package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/realdata"
)

// fromR returns the numbers that a script prints.
func fromR(t *testing.T, script string, args ...string) (values []float64) {
	t.Helper()
	if _, err := exec.LookPath("Rscript"); err != nil {
		t.Skip("R is absent")
	}
	script = "a <- commandArgs(TRUE); options(digits = 15); " + strings.ReplaceAll(script, "\n\t", "; ")
	script = strings.ReplaceAll(script, "\t", "")
	out, err := exec.CommandContext(t.Context(), "Rscript", append([]string{"-e", script}, args...)...).CombinedOutput()
	if err != nil && bytes.Contains(out, []byte("no package called")) {
		t.Skipf("%s", out)
	} else if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return numbers(t, "value\n"+strings.Join(strings.Fields(string(out)), "\n"), "value")
}

func TestStartAndStopAgreeWithCoxph(t *testing.T) {
	for _, c := range []struct{ file, flags, formula, ties, weights, time string }{
		{"heart", "--start start --response stop --event event", "Surv(start, stop, event) ~ age + year + surgery + transplant", "efron", "NULL", "200"},
		{"flchain", "--start entry_age --response exit_age --event death --drop creatinine,mgus --strata sex --weights kappa", "Surv(entry_age, exit_age, death) ~ lambda + strata(sex)", "breslow", "kappa", "80"},
	} {
		path, model := realdata.Path(t, "data/outcomes/start_stop/"+c.file+".csv"), filepath.Join(t.TempDir(), "model.json")
		want := fromR(t, fmt.Sprintf(`library(survival); d <- read.csv(a[1]); f <- coxph(%s, d, weights = %s, ties = %q, eps = 1e-11, timefix = FALSE)
			cat(coef(f), concordance(f, timefix = FALSE)$concordance, summary(survfit(f, d[1, ]), times = %s)$surv)`, c.formula, c.weights, c.ties, c.time), path)
		mustCall(t, "fit --loss cox --lambda 0 --ties "+c.ties+" "+c.flags+" --x", path, "--out", model)
		mustCall(t, "verify --x", path, model)
		got := slices.Concat(numbers(t, mustCall(t, "coef", model), "coefficient"), numbers(t, mustCall(t, "evaluate --resamples 1 --x", path, model), "value"),
			numbers(t, mustCall(t, "predict --type survival --times "+c.time+" --x", path, model), c.time)[:1])
		if !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("%s has the coefficients, concordance and survival %v, but coxph %v", c.file, got, want)
		}
	}
}

func TestAPatientsRowsStayInOneFold(t *testing.T) {
	path, model := realdata.Path(t, "data/outcomes/start_stop/heart.csv"), filepath.Join(t.TempDir(), "model.json")
	mustCall(t, "cv --loss cox --start start --response stop --event event --nlambda 5 --x", path, "--out", model)
	m, err := loadModel(model)
	if err != nil {
		t.Fatal(err)
	}
	foldOf := map[float64]int{}
	for i, patient := range numbers(t, strings.NewReplacer(",", "\t", `"`, "").Replace(readText(t, path)), "id") {
		if foldOf[patient] = cmp.Or(foldOf[patient], m.CV.HeldOut.Fold[i]); foldOf[patient] != m.CV.HeldOut.Fold[i] || m.CV.Folds != 10 {
			t.Fatalf("patient %v is in two of the %d folds", patient, m.CV.Folds)
		}
	}
}

func TestProportionsAgreeWithGlmnet(t *testing.T) {
	path := filepath.Join(t.TempDir(), "simulated.csv")
	want := fromR(t, `set.seed(1); x <- matrix(round(rnorm(600), 3), 50); trials <- sample(1:30, 50, TRUE); hits <- rbinom(50, trials, plogis(x[, 1] - x[, 2]))
		write.csv(data.frame(x, hits, trials), a[1], row.names = FALSE)
		b <- as.vector(coef(glmnet::glmnet(x, cbind(trials - hits, hits), "binomial", lambda = 9 / sum(trials), standardize = FALSE, thresh = 1e-16)))
		eta <- cbind(1, x) %*% b; cat(sum(trials * log1p(exp(eta)) - hits * eta) + 9 * sum(abs(b[-1])))`, path)
	got := numbers(t, mustCall(t, "fit --loss logistic --response hits --trials trials --lambda 9 --x", path), "objective")
	if !floats.EqualApprox(got, want, 1e-8) {
		t.Errorf("the objective is %v, but glmnet's %v", got, want)
	}
	if a, _ := analyzeJSON(t, "--response hits --trials trials --x "+path); !a.Signal || a.Loss != "logistic" {
		t.Errorf("got %+v", a)
	}
}
