package job

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/fused"
)

// Drawn returns what the report and the figures can draw of m. Of several classes that is
// one, by default the first, without the held-out predictions.
func Drawn(m *fused.Model) *fused.Model {
	if m.Classes() != nil {
		m = m.Class(0)
		m.Notes = append(slices.Clip(m.Notes), fmt.Sprintf("The scores are those of all classes, but the modules and clusters on this page are those of the class %q alone.", m.ClassName()))
	}
	if m.ClassName() == "" || m.CV == nil {
		return m
	}
	one := *m
	one.CV = new(*m.CV)
	one.CV.HeldOut = fused.HeldOut{}
	return &one
}
