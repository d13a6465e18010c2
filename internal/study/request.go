package study

import (
	"fmt"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

// A purpose is what data is read for.
type purpose int

const (
	toFit purpose = iota
	toVerify
	toEvaluate
	toPredict
)

// A request is what every stage is given. None changes it, but for adding to the log.
type request struct {
	Options
	rules
	roles   roles
	purpose purpose
	// model is the model that the data is read for, or nil if it is to be fitted,
	// and fitted says how that model's own data was read.
	model  *fused.Model
	fitted Recipe
	// positiveGiven says that the caller, and not the model, chose Options.Positive.
	positiveGiven bool
	// images says that x is one table, which stands in for images until they are read.
	images bool
	*log
}

// newRequest completes the options from the model, if there is one, and checks them.
func newRequest(o Options, p purpose, m *fused.Model) (r *request, err error) {
	r = &request{purpose: p, model: m, positiveGiven: o.Positive != nil, log: &log{}}
	switch {
	case m != nil:
		r.fitted = RecipeOf(m)
		o = r.fitted.complete(o, m, p)
	case o.Loss != nil || !o.InferLoss:
		o.InferLoss = false
	case o.Event != "":
		o.Loss = loss.Cox{}
	case o.Positive != nil:
		o.Loss = loss.Logistic{}
	}
	if hasTrials := o.Trials != "" || o.Arrays != nil && !o.Arrays.Trials.absent(); hasTrials && m == nil && (o.Loss == loss.Logistic{} || o.Loss == nil && o.InferLoss) {
		o.Loss = loss.Logistic{Proportions: true}
	}
	if r.Options = o; o.Arrays != nil {
		r.images = o.HasImages()
		return r, o.checkImages()
	}
	if err := o.checkFiles(); err != nil {
		return nil, err
	}
	if r.rules, err = o.parseRules(); err != nil {
		return nil, err
	}
	r.roles, r.images = o.roles(r.conditions), o.HasImages()
	if p == toPredict {
		return r, nil
	}
	return r, o.checkRoles()
}

// A log holds what the stages have to say, in sentences.
type log struct{ summary, warnings []string }

func (g *log) sayf(format string, args ...any) {
	g.summary = append(g.summary, sentence(format, args...))
}

func (g *log) warnf(format string, args ...any) {
	g.warnings = append(g.warnings, sentence(format, args...))
}

func sentence(format string, args ...any) string {
	return strings.TrimSuffix(fmt.Sprintf(format, args...), ".") + "."
}
