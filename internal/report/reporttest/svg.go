package reporttest

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"testing"
)

// SVGTexts parses the file strictly and returns its pieces of text.
func SVGTexts(t *testing.T, file []byte) (texts []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(file)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
}
