package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// workbookWith returns a workbook of one sheet, which addSheet writes.
func workbookWith(t testing.TB, addSheet func(*zip.Writer)) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	addPart(t, w, "xl/workbook.xml", `<workbook><sheets><sheet name="S" r:id="a"/></sheets></workbook>`)
	addPart(t, w, "xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="/xl/s.xml"/></Relationships>`)
	addSheet(w)
	must(t, w.Close())
	return out.String()
}

func addPart(t testing.TB, w *zip.Writer, name, content string) {
	part, err := w.Create(name)
	must(t, err)
	_, err = part.Write([]byte(content))
	must(t, err)
}

func workbookOf(t testing.TB, rows string) string {
	return workbookWith(t, func(w *zip.Writer) {
		addPart(t, w, "xl/s.xml", "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
	})
}

// workbookClaiming returns a workbook that misstates the size of its sheet.
func workbookClaiming(t testing.TB, size uint64) string {
	const content = "<worksheet><row><c><v>1</v></c></row></worksheet>"
	return workbookWith(t, func(w *zip.Writer) {
		part, err := w.CreateRaw(&zip.FileHeader{Name: "xl/s.xml", CompressedSize64: uint64(len(content)), UncompressedSize64: size})
		must(t, err)
		_, err = part.Write([]byte(content))
		must(t, err)
	})
}

func TestWorkbookFromAnotherWriter(t *testing.T) {
	f := excelize.NewFile()
	defer f.Close()
	for _, name := range []string{"Hidden", "Data", "Other"} {
		_, err := f.NewSheet(name)
		must(t, err)
	}
	must(t, f.SetSheetCol("Sheet1", "A1", &[]any{"Read me", "The data is further on"}))
	must(t, f.SetSheetRow("Hidden", "A1", &[]any{1, 2}))
	must(t, f.SetSheetVisible("Hidden", false))
	must(t, f.SetSheetRow("Other", "A1", &[]any{7.5, 8}))
	must(t, f.SetCellValue("Data", "A1", "PK\x03\x04 is no title, but must do"))
	must(t, f.SetSheetRow("Data", "B3", &[]any{"id", "a\t\"x\"", time.Date(2024, 9, 2, 0, 0, 0, 0, time.UTC), "TNF-α", "ok"}))
	must(t, f.SetSheetRow("Data", "B4", &[]any{"007", 0.123456789012, 1234.5, -1e-30, true}))
	must(t, f.SetSheetRow("Data", "B6", &[]any{1002, "2.5", nil, 4}))
	rounded, err := f.NewStyle(&excelize.Style{CustomNumFmt: new(`[Red]#,##0.0 "days"`)})
	must(t, err)
	must(t, f.SetCellStyle("Data", "C4", "D4", rounded))
	book, err := f.WriteToBuffer()
	must(t, err)

	table := parse(t, book.String(), Options{})
	if got, want := show(table), "007 1002 | a\t\"x\"=0.123456789012,2.5 2024-09-02=1234.5, TNF-α=-1e-30,4 ok=TRUE,"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if notes := fmt.Sprint(table.Notes); !strings.Contains(notes, `sheet "Data"`) {
		t.Errorf("the notes do not name the sheet: %s", notes)
	}
	for sheet, want := range map[string]string{"other": "| 7.5 8", "4": "| 7.5 8", "Hidden": "| 1 2"} {
		if got := show(parse(t, book.String(), Options{Sheet: sheet})); got != want {
			t.Errorf("sheet %s: got %q, want %q", sheet, got, want)
		}
	}
	refused(t, book.String(), Options{Sheet: "5"}, `the sheets are "Sheet1", "Hidden", "Data", "Other"`)
	refused(t, book.String()[:book.Len()/2], Options{}, "damaged or cut short")
}

const smallSheet = `<x:row><c t="inlineStr"><is><r><t>a</t></r><r><t>_x0041_</t></r><rPh><t>no</t></rPh></is></c><c t="str"><f>B9</f><v>b</v></c></x:row>` +
	`<row r="3"><c r="A3"><f>1+1</f><v>2</v></c><c r="B3" t="e"><v>#DIV/0!</v></c></row><row><c><v>3</v></c><c><v>4.5</v></c></row>`

func TestWorkbookCells(t *testing.T) {
	for _, decimal := range []byte{0, ','} {
		if got, want := show(parse(t, workbookOf(t, smallSheet), Options{Decimal: decimal})), "| aA=2,3 b=,4.5"; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	refused(t, workbookOf(t, `<row><c r="A1"><f>1+1</f></c></row>`), Options{}, `the formula in cell "A1" has not been calculated`)
	refused(t, workbookOf(t, `<row><c t="s"><v>3</v></c></row>`), Options{}, "no shared string")
	refused(t, workbookOf(t, smallSheet+"<row><c><v>5</v></c"), Options{}, "damaged")
	refused(t, workbookOf(t, ""), Options{}, "no rows of data")
}

// rowsOf writes cells that are numbers, or after a quote inline text, or else XML.
func rowsOf(rows ...string) (xml string) {
	for _, row := range rows {
		xml += "<row>"
		for cell := range strings.SplitSeq(row, "|") {
			switch cell[0] {
			case '<':
				xml += cell
			case '\'':
				xml += `<c t="inlineStr"><is><t>` + cell[1:] + "</t></is></c>"
			default:
				xml += "<c><v>" + cell + "</v></c>"
			}
		}
		xml += "</row>"
	}
	return xml
}

func TestWorkbooksAreNotMisread(t *testing.T) {
	for name, c := range map[string]struct{ rows, want string }{
		"commas in text":    {rowsOf("'id|'a|'b", "'s1|1.234|'2,5", "'s2|2.125|'3,5"), "s1 s2 | a=1.234,2.125 b=2.5,3.5"},
		"whole numbers":     {rowsOf("'id|'a", "101.0|1.5", "1.02E2|2.5"), "101 102 | a=1.5,2.5"},
		"a hash in an id":   {rowsOf("'id|'a", "'s1|1", "'#2|2", "'s3|3"), "s1 #2 s3 | a=1,2,3"},
		"a newer error":     {rowsOf("'id|'a", `'s1|<c t="e"><v>#SPILL!</v></c>`, "'s2|2"), "s1 s2 | a=,2"},
		"inline with value": {rowsOf(`'id|<c t="inlineStr"><v>a</v><is><t>a</t></is></c>`, "'s1|1", "'s2|2"), "s1 s2 | a=1,2"},
		"a far cell":        {rowsOf(`'id|'a|<c r="XFD1" t="inlineStr"><is><t>b</t></is></c>`, `'s1|1|<c r="XFD2"><v>3</v></c>`, "'s2|2"), "s1 s2 | a=1,2 b=3,"},
	} {
		if got := show(parse(t, workbookOf(t, c.rows), Options{})); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestWorkbookWithItsPartsElsewhere(t *testing.T) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	addPart(t, w, "_rels/.rels", `<Relationships><Relationship Id="w" Type="x/officeDocument" Target="book/main.xml"/></Relationships>`)
	addPart(t, w, "book/main.xml", `<workbook><sheets><sheet name="S" r:id="a"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>`)
	addPart(t, w, "book/_rels/main.xml.rels", `<Relationships><Relationship Id="a" Target="s.xml"/><Relationship Id="b" Type="x/styles" Target="y.xml"/></Relationships>`)
	addPart(t, w, "book/y.xml", `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="31"/></cellXfs></styleSheet>`)
	addPart(t, w, "book/s.xml", "<worksheet><sheetData>"+rowsOf(`'id|<c s="1"><v>45537</v></c>`, `'s1|<c r="B2"><f>1+1</f><v>0</v></c>`, "'s2|2")+"</sheetData></worksheet>")
	must(t, w.Close())
	table := parse(t, out.String(), Options{})
	if got, want := show(table), "s1 s2 | 2024-09-02=0,2"; got != want || !strings.Contains(fmt.Sprint(table.Warnings), "never to have been calculated") {
		t.Errorf("got %q with the warnings %q, want %q and one of the formulas", got, table.Warnings, want)
	}
}

// The two readers of one workbook, for docs/formats.md.
func BenchmarkWorkbook(b *testing.B) {
	f := excelize.NewFile()
	for i := range 200 {
		must(b, f.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), new(slices.Repeat([]float64{1.2345}, 2000))))
	}
	written, err := f.WriteToBuffer()
	must(b, err)
	book := written.String()
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			parse(b, book, Options{})
		}
	})
	b.Run("excelize", func(b *testing.B) {
		for b.Loop() {
			f, err := excelize.OpenReader(strings.NewReader(book))
			must(b, err)
			_, err = f.GetRows("Sheet1", excelize.Options{RawCellValue: true})
			must(b, err)
		}
	})
}
