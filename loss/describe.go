package loss

// A Kind says what the outcomes of a loss are, and so how they are read from a
// file, scored and drawn.
type Kind string

// The kinds of outcome.
const (
	// Unknown is that of a loss that is not [Described].
	Unknown Kind = ""
	Numbers Kind = "numbers"
	// Classes are 0 and 1, and the response is the probability of a 1.
	Classes Kind = "classes"
	// Proportions are shares of trials, and the response is their mean.
	Proportions Kind = "proportions"
	// SeveralClasses are numbered from 0, and each has a predictor of its own.
	SeveralClasses Kind = "several classes"
	// Counts are not negative, and the response is their mean.
	Counts Kind = "counts"
	// Survival is times with event flags, and the response is a relative hazard.
	Survival Kind = "survival"
)

// A Description is what readers and reports need to know of a loss.
type Description struct {
	Outcome Kind
	// Method names the model in a sentence, as in "logistic regression".
	Method string
	// Efron says that tied events leave the risk set by degrees.
	Efron bool
}

// Described is a Loss that describes itself.
type Described interface {
	Loss
	Describe() Description
}

// Describe returns the description of any loss. Nil stands for [Squared].
func Describe(l Loss) Description {
	if l == nil {
		l = Squared{}
	}
	if d, ok := l.(Described); ok {
		return d.Describe()
	}
	return Description{Outcome: Unknown, Method: "regression under the " + l.Name() + " loss"}
}

// BuiltIn lists the losses of this package, each with its default parameters.
func BuiltIn() []Loss { return []Loss{Poisson{}, Squared{}, Logistic{}, Cox{}, Multinomial{}} }

// ByName returns the built-in loss of that name: squared, logistic,
// multinomial, cox or poisson.
func ByName(name string) (Loss, bool) {
	for _, l := range BuiltIn() {
		if l.Name() == name {
			return l, true
		}
	}
	return nil, false
}
