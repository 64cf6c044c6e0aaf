package symbolic_test

import (
	"context"
	"fmt"
	"log"

	"dabx"
	"dabx/symbolic"
)

const model = `
	type Seat
	repository Booking(seat: Seat)
	var seat: Seat
	process Shop {
		task Choose { pick s: Seat  where not Booking(s)  set seat = s }
		loop { task Book { insert Booking(seat) } }
	}
	never Unchosen: Booking(s) and s != seat
	never Twice: count(Booking(seat)) > 1`

func ExampleVerify() {
	loaded, err := dabx.Parse("shop.dab", []byte(model))
	if err != nil {
		log.Fatal(err)
	}
	processes, err := loaded.Processes()
	if err != nil {
		log.Fatal(err)
	}
	report, err := symbolic.Verify(context.Background(), processes[0], symbolic.Options{Properties: []string{"Unchosen"}, Certificates: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range report.Results {
		fmt.Println(r.Property, r.Verdict, "with a certificate:", r.Certificate != "")
	}
	// Output:
	// Unchosen unreachable with a certificate: true
}
