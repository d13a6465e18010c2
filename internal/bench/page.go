package bench

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/saifuse/saifuse/internal/atomicfile"
)

const endMark = "<!-- end -->"

// refreshPage puts each sheet, and its plot, between its marks on the page. A
// sheet that the page lacks is appended, and all other text is kept.
func (all results) refreshPage(c Config) error {
	old, err := os.ReadFile(c.Page)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	page := string(old)
	for _, s := range sheets {
		rows := all.rows(s)
		if len(rows) == 1 {
			continue
		}
		block := markdown(rows)
		if link, ok := linkFrom(c.Page, plotPath(c.Out, s)); ok {
			block += fmt.Sprintf("\n![Plot: %s](%s)\n", s.name, link)
		}
		if page, err = splice(page, s.name, block); err != nil {
			return fmt.Errorf("%s: %w", c.Page, err)
		}
	}
	return atomicfile.Write(c.Page, func(w io.Writer) error {
		_, err := io.WriteString(w, page)
		return err
	})
}

// linkFrom returns the way from a page to a file, if that exists.
func linkFrom(page, file string) (string, bool) {
	_, missing := os.Stat(file)
	from, err1 := filepath.Abs(filepath.Dir(page))
	to, err2 := filepath.Abs(file)
	link, err3 := filepath.Rel(from, to)
	return strings.ReplaceAll(filepath.ToSlash(link), " ", "%20"), errors.Join(missing, err1, err2, err3) == nil
}

func splice(page, name, block string) (string, error) {
	mark := "<!-- table: " + name + " -->"
	before, rest, found := strings.Cut(page, mark)
	if !found {
		before, rest = page+"## "+name+"\n\n", endMark+"\n\n"
	}
	inside, after, closed := strings.Cut(rest, endMark)
	if !closed || strings.Contains(inside, "<!--") {
		return "", fmt.Errorf("%s has no %s after it; add one", mark, endMark)
	}
	return before + mark + "\n\n" + block + "\n" + endMark + after, nil
}

// markdown writes a table whose first row is its header.
func markdown(rows [][]string) string {
	var b strings.Builder
	for i, row := range rows {
		for _, cell := range row {
			b.WriteString("| " + strings.ReplaceAll(cell, "|", `\|`) + " ")
		}
		b.WriteString("|\n")
		if i == 0 {
			b.WriteString(strings.Repeat("| --- ", len(row)) + "|\n")
		}
	}
	return b.String()
}
