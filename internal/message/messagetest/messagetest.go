// Package messagetest lets the tests of lower packages read messages as the
// command's users do.
package messagetest

import (
	"strings"

	"github.com/saifuse/saifuse/internal/message"
)

// Flags spells each option as the command's flag.
var Flags message.Terms = func(key, value string) (string, bool) {
	if value == "true" || value == "false" {
		return "--" + key + "=" + value, true
	}
	return strings.TrimSpace("--" + key + " " + value), true
}
