// Package fault turns a panic into an error. A panic that leaves a goroutine ends
// the program with exit code 2, which scripts would take for bad input, and with
// its temporary files left behind. So every goroutine runs under Guard.
package fault

import (
	"fmt"
	"runtime"
	"strings"
)

// Panic is a panic that was recovered.
type Panic struct {
	// Message is the panic's value, and Function the one of dabx that raised it.
	Message, Function string
}

func (p *Panic) Error() string { return fmt.Sprintf("internal error in %s: %s", p.Function, p.Message) }

// Guard returns f with its panic, if it has one, as a *Panic.
func Guard(f func() error) func() error {
	return func() (err error) {
		defer Catch(&err)
		return f()
	}
}

// Catch, when deferred, stores a panic in err as a *Panic.
func Catch(err *error) {
	if value := recover(); value != nil {
		*err = &Panic{fmt.Sprint(value), origin()}
	}
}

// origin names the innermost function of dabx on a panicking stack.
func origin() string {
	const ownFrames = 3 // Callers, origin and Catch
	callers := make([]uintptr, 64)
	frames := runtime.CallersFrames(callers[:runtime.Callers(ownFrames, callers)])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if strings.HasPrefix(frame.Function, "dabx") || strings.HasPrefix(frame.Function, "main.") {
			return fmt.Sprintf("%s, line %d", frame.Function, frame.Line)
		}
	}
	return "an unknown place"
}
