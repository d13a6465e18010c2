// Package view decides what a report shows of a model, whatever the medium.
// The page and the static figures both draw what it describes, so they agree.
package view
