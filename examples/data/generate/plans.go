package main

import (
	"fmt"
	"math"
	"math/rand/v2"
)

var (
	plantNames = []string{"Lille", "Brno", "Porto"}
	cityNames  = []string{"Bergen", "Graz", "Köln", "Madrid"}
)

func bell(t, peak, width float64) float64 {
	offset := (t - peak) / width
	return math.Exp(-offset * offset)
}

// plants make more cheaply the smaller they are.
func plants(r *rand.Rand) string {
	return table("plant,capacity,cost,storage", len(plantNames), func(i int) string {
		return fmt.Sprintf("%s,%d,%d,%.2f", plantNames[i], 60-10*i, 14-2*i+r.IntN(2), uniform(r, 0.2, 0.8))
	})
}

// lanes join each plant to some of the cities. Only Lille reaches Bergen.
func lanes(r *rand.Rand) string {
	ends := [][2]int{{0, 0}, {0, 2}, {0, 3}, {1, 1}, {1, 2}, {2, 1}, {2, 2}, {2, 3}}
	return table("plant,city,freight", len(ends), func(i int) string {
		return fmt.Sprintf("%s,%s,%.1f", plantNames[ends[i][0]], cityNames[ends[i][1]], uniform(r, 2, 9))
	})
}

// orders peak in the tenth week. They are sorted as text, as an export often is, so W10 follows W1.
func orders(r *rand.Rand) string {
	weeks := []int{1, 10, 11, 12, 2, 3, 4, 5, 6, 7, 8, 9}
	return table("city,week,units", len(cityNames)*len(weeks), func(i int) string {
		week := weeks[i%len(weeks)]
		season := bell(float64(week), 10, 2)
		return fmt.Sprintf("%s,W%d,%.0f", cityNames[i/len(weeks)], week, (26+20*season)*uniform(r, 0.8, 1.2))
	})
}

// tariff is a week of hourly prices, with peaks in the morning and the evening.
func tariff(r *rand.Rand) string {
	return table("time,price", 7*24, func(i int) string {
		hour := float64(i % 24)
		peaks := 35*bell(hour, 8, 2) + 60*bell(hour, 19, 2.5)
		return fmt.Sprintf("2030-03-%02d %02d:00,%.2f", 4+i/24, i%24, 55+peaks+6*r.NormFloat64())
	})
}
