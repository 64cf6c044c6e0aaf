// Package gallery names and describes the models that "dabx example" prints.
package gallery

import (
	"slices"

	"dabx/examples"
)

// An example is a model's file, and the folder of its CSV catalog if it has one.
type example struct{ name, file, catalog, summary string }

var all = []example{
	{"hiring", "hiring.dab", "", "the job hiring process of the DAB paper; it can deadlock"},
	{"hiring-sound", "hiring-sound.dab", "", "hiring, repaired so that it passes the soundness checks"},
	{"order-to-cash", "order-to-cash.dab", "customers", "ships on an account that is on hold; has a CSV catalog"},
	{"order-to-cash-fixed", "order-to-cash-fixed.dab", "customers", "checks the paying account too"},
	{"loan-approval", "loan-approval.dab", "", "a rework gets round the four-eyes rule"},
	{"loan-approval-fixed", "loan-approval-fixed.dab", "", "bars every assessor from the review"},
	{"insurance-claims", "insurance-claims.bpmn", "", "a revised claim is paid unassessed; a BPMN diagram"},
	{"insurance-claims-fixed", "insurance-claims-fixed.bpmn", "", "checks the amount again after a revision"},
	{"travel-booking", "travel-booking.dab", "", "a retry charges for a flight to the wrong city"},
	{"travel-booking-fixed", "travel-booking-fixed.dab", "", "releases the flight before the retry"},
	{"seat-booking", "seat-booking.dab", "", "two cases race for one seat"},
	{"seat-booking-fixed", "seat-booking-fixed.dab", "", "holds the seat in the step that finds it free"},
	{"expense-reports", "expense-reports.dab", "", "an allowance breaks the budget; has sums"},
	{"subscription-billing", "subscription-billing.dab", "", "a bill is left open; has a retry counter and ordering rules"},
}

func find(name string) example {
	if i := slices.IndexFunc(all, func(e example) bool { return e.name == name }); i >= 0 {
		return all[i]
	}
	return example{}
}

// Names lists the examples, each faulty one before its repair.
func Names() []string {
	var names []string
	for _, e := range all {
		names = append(names, e.name)
	}
	return names
}

// Summary describes an example in one line. It is empty for an unknown name.
func Summary(name string) string { return find(name).summary }

// Read returns an example's model and the name of its file.
func Read(name string) (file string, data []byte, ok bool) {
	file = find(name).file
	data, err := examples.Files.ReadFile(file)
	return file, data, err == nil
}

// File is one relation of a catalog, under a name such as Customer.csv.
type File struct {
	Name string
	Data []byte
}

// Catalog returns the CSV files that go with an example, and a name for the
// folder to put them in. Most examples have none.
func Catalog(name string) (folder string, tables []File) {
	folder = find(name).catalog
	entries, err := examples.Files.ReadDir(folder)
	if err != nil {
		return "", nil
	}
	for _, entry := range entries {
		if data, err := examples.Files.ReadFile(folder + "/" + entry.Name()); err == nil {
			tables = append(tables, File{entry.Name(), data})
		}
	}
	return folder, tables
}
