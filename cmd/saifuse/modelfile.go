package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
)

// modelArgument is the Args of a command that takes one saved model.
func modelArgument(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one model file, as written by --out, but was given %d", cmd.Name(), len(args))
	}
	return nil
}

func loadModel(path string) (*fused.Model, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	m, err := fused.Load(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// addLambdaFlag adds the --lambda that picks one fit of a saved path.
func addLambdaFlag(cmd *cobra.Command, lambda *string) {
	cmd.Flags().StringVar(lambda, "lambda", "", "the fit to use: a `value` on the path, min or 1se (default: the choice of analyze, 1se after cv, or the only one)")
	offer(cmd, "lambda", "min", "1se")
}

// chooseFit returns the place on the path that --lambda names.
func chooseFit(m *fused.Model, lambda string) (int, error) {
	i, err := m.Index(lambda)
	if err != nil {
		return 0, usageErrorf("--lambda: %w", err)
	}
	return i, nil
}

// loadFit reads a model and picks one of its fits.
func loadFit(path, lambda string) (*fused.Model, int, error) {
	m, err := loadModel(path)
	if err != nil {
		return nil, 0, err
	}
	i, err := chooseFit(m, lambda)
	return m, i, err
}
