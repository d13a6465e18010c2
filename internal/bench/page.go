package bench

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/atomicfile"
)

const endMark = "<!-- end -->"

// refreshPage puts each sheet, and its plot, between its marks on a page. A sheet
// that no page has or links to is appended to the first, and all other text is kept.
func (all results) refreshPage(c Config) error {
	paths := append([]string{c.Page}, c.OtherPages...)
	pages := make([]string, len(paths))
	for k, path := range paths {
		old, err := os.ReadFile(path)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		pages[k] = string(old)
	}
	for _, s := range sheets {
		holding := func(text string) int {
			return slices.IndexFunc(pages, func(page string) bool { return strings.Contains(page, text) })
		}
		rows, k := all.rows(s), holding(markOf(s.name))
		if len(rows) == 1 || k < 0 && holding("/"+s.name+".tsv)") >= 0 {
			continue
		}
		k = max(k, 0)
		block := markdown(rows)
		if link, ok := linkFrom(paths[k], plotPath(c.Out, s)); ok {
			block += fmt.Sprintf("\n![Plot: %s](%s)\n", s.name, link)
		}
		var err error
		if pages[k], err = splice(pages[k], s.name, block); err != nil {
			return fmt.Errorf("%s: %w", paths[k], err)
		}
	}
	for k, path := range paths {
		err := atomicfile.Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, pages[k])
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func markOf(name string) string { return "<!-- table: " + name + " -->" }

// linkFrom returns the way from a page to a file, if that exists.
func linkFrom(page, file string) (string, bool) {
	_, missing := os.Stat(file)
	from, err1 := filepath.Abs(filepath.Dir(page))
	to, err2 := filepath.Abs(file)
	link, err3 := filepath.Rel(from, to)
	return strings.ReplaceAll(filepath.ToSlash(link), " ", "%20"), errors.Join(missing, err1, err2, err3) == nil
}

func splice(page, name, block string) (string, error) {
	mark := markOf(name)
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
