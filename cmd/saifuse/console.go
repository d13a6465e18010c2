package main

import (
	"fmt"
	"io"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/saifuse/saifuse/internal/job"
)

// barDelay keeps the progress bar from flashing up for a quick fit.
const barDelay = 200 * time.Millisecond

// A console is standard error. When quiet it passes on only notes and
// warnings.
type console struct {
	w     io.Writer
	quiet bool
}

func (c *console) say(kind job.Remark, sentence string) {
	if kind != job.Summary || !c.quiet {
		fmt.Fprintln(c.w, map[job.Remark]string{job.Note: "Note: ", job.Warning: "Warning: "}[kind]+sentence)
	}
}

// progress returns a callback that draws a bar on a terminal, and a function
// that wipes it. Elsewhere the callback is nil.
func (c *console) progress(activity string) (update func(done, total int), wipe func()) {
	if c.quiet || !isTerminal(c.w) {
		return nil, func() {}
	}
	return drawProgress(c.w, activity, time.Now().Add(barDelay))
}

// drawProgress ignores errors, since a bar that cannot be drawn is no reason
// to stop a fit.
func drawProgress(w io.Writer, activity string, from time.Time) (update func(done, total int), wipe func()) {
	// The total grows when a path is extended, so the bar counts thousandths.
	const steps = 1000
	var bar *progressbar.ProgressBar
	began := time.Now()
	update = func(done, total int) {
		if time.Now().Before(from) || total <= 0 {
			return
		}
		if bar == nil {
			bar = progressbar.NewOptions(steps,
				progressbar.OptionSetWriter(w),
				progressbar.OptionSetDescription(activity),
				progressbar.OptionSetPredictTime(false),
				progressbar.OptionThrottle(barDelay/4))
		}
		if left := time.Since(began).Seconds() * float64(total-done) / float64(max(done, 1)); 50*done > total && left >= 1 {
			bar.Describe(fmt.Sprintf("%s, about %v left", activity, time.Duration(left+1)*time.Second))
		}
		_ = bar.Set(min(steps*done/total, steps-1))
	}
	return update, func() {
		if bar != nil {
			_ = bar.Clear()
		}
	}
}
