package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

func table(header string, rows int, row func(i int) string) string {
	lines := []string{header}
	for i := range rows {
		lines = append(lines, row(i))
	}
	return strings.Join(lines, "\n") + "\n"
}

func uniform(r *rand.Rand, low, high float64) float64 { return low + (high-low)*r.Float64() }

// houses has unscaled, correlated columns, and noise that grows with the area.
func houses(r *rand.Rand) string {
	return table("area,rooms,age,distance,garden,price", 200, func(int) string {
		area := uniform(r, 35, 220)
		rooms := max(math.Round(area/32+0.7*r.NormFloat64()), 1)
		age, distance, garden := r.IntN(80), uniform(r, 0.5, 25), r.IntN(2)
		price := 60 + 2.4*area + 6*rooms - 0.7*float64(age) - 3.5*distance + 22*float64(garden) + 0.18*area*r.NormFloat64()
		return fmt.Sprintf("%.0f,%.0f,%d,%.1f,%d,%.1f", area, rooms, age, distance, garden, price)
	})
}

// churn draws its labels from a logistic model.
func churn(rows int) func(*rand.Rand) string {
	return func(r *rand.Rand) string {
		return table("months,fee,calls,contract,left", rows, func(int) string {
			months, fee, calls, contract := 1+r.IntN(60), uniform(r, 20, 110), poisson(r, 1.5), r.IntN(2)
			odds := math.Exp(-1 - 0.07*float64(months) + 0.035*fee + 0.8*float64(calls) - 1.8*float64(contract))
			left := "no"
			if r.Float64() < odds/(1+odds) {
				left = "yes"
			}
			return fmt.Sprintf("%d,%.2f,%d,%d,%s", months, fee, calls, contract, left)
		})
	}
}

// claims draws its counts from a Poisson model.
func claims(r *rand.Rand) string {
	return table("age,mileage,urban,claims", 300, func(int) string {
		age, mileage, urban := 18+r.IntN(60), uniform(r, 2, 40), r.IntN(2)
		rate := math.Exp(0.5 - 0.02*float64(age) + 0.04*mileage + 0.4*float64(urban))
		return fmt.Sprintf("%d,%.1f,%d,%d", age, mileage, urban, poisson(r, rate))
	})
}

// poisson counts the arrivals in one unit of time.
func poisson(r *rand.Rand, rate float64) (count int) {
	for elapsed := r.ExpFloat64(); elapsed < rate; elapsed += r.ExpFloat64() {
		count++
	}
	return count
}

// sensor is linear, but every tenth reading is far too high.
func sensor(r *rand.Rand) string {
	return table("temperature,humidity,reading", 150, func(i int) string {
		temperature, humidity := uniform(r, -5, 35), uniform(r, 20, 90)
		reading := 10 + 1.5*temperature - 0.2*humidity + 0.5*r.NormFloat64()
		if i%10 == 7 {
			reading += uniform(r, 30, 90)
		}
		return fmt.Sprintf("%.1f,%.0f,%.2f", temperature, humidity, reading)
	})
}

// spectrum mixes three of six overlapping peaks.
func spectrum(r *rand.Rand) string {
	const rows = 80
	amounts := []float64{0.6, 0, 1.2, 0, 0, 0.3}
	return table("peak1,peak2,peak3,peak4,peak5,peak6,measured", rows, func(i int) string {
		line, measured := "", 0.02*r.NormFloat64()
		for k, amount := range amounts {
			offset := (float64(i)/rows - float64(k+1)/7) / 0.1
			height := math.Exp(-offset * offset / 2)
			line, measured = line+fmt.Sprintf("%.4f,", height), measured+amount*height
		}
		return line + fmt.Sprintf("%.4f", measured)
	})
}

// wide is sparse, has more columns than rows, and depends on five of them.
func wide(r *rand.Rand) string {
	const rows, cols, density = 100, 200, 0.15
	truth := map[int]float64{7: 3, 42: -2, 77: 1.5, 120: -4, 181: 2.5}
	var out strings.Builder
	for range rows {
		features, target := "", 0.1*r.NormFloat64()
		for j := 1; j <= cols; j++ {
			if r.Float64() < density {
				value := r.NormFloat64()
				features, target = features+fmt.Sprintf(" %d:%.2f", j, value), target+truth[j]*value
			}
		}
		fmt.Fprintf(&out, "%.3f%s\n", target, features)
	}
	return out.String()
}

// applicant is what an insurer knows of a driver, and the log of the yearly rate of claims.
func applicant(r *rand.Rand) (region, vehicle, colour string, age int, mileage, logRate float64) {
	pick := func(words ...string) string { return words[r.IntN(len(words))] }
	region, vehicle = pick("east", "north", "south", "west"), pick("compact", "estate", "sports", "van")
	colour, age, mileage = pick("black", "blue", "green", "grey", "red", "silver", "white"), 18+r.IntN(60), uniform(r, 2, 40)
	effects := map[string]float64{"west": 0.4, "sports": 0.7, "van": 0.3}
	return region, vehicle, colour, age, mileage, -0.8 - 0.02*float64(age) + 0.03*mileage + effects[region] + effects[vehicle]
}

// policies is saved as a European spreadsheet would be, with a title and codes for what is missing.
func policies(r *rand.Rand) string {
	return "Motor policies (synthetic);;;;;;;\n" + table("policy;region;vehicle;colour;age;mileage;years;claims", 600, func(i int) string {
		region, vehicle, colour, age, mileage, logRate := applicant(r)
		years := math.Round(uniform(r, 2, 40)) / 10
		claims := poisson(r, years*math.Exp(logRate))
		switch i % 97 {
		case 11:
			age = -99
		case 40:
			region = "unknown"
		}
		return strings.ReplaceAll(fmt.Sprintf("P%04d;%s;%s;%s;%d;%.1f;%.1f;%d", i+1, region, vehicle, colour, age, mileage, years, claims), ".", ",")
	})
}

// applicants has the features of policies in another order, and no targets.
func applicants(r *rand.Rand) string {
	return table("applicant,age,mileage,vehicle,colour,region", 4, func(i int) string {
		region, vehicle, colour, age, mileage, _ := applicant(r)
		return fmt.Sprintf("A%d,%d,%.1f,%s,%s,%s", i+1, age, mileage, vehicle, colour, region)
	})
}

// seeds draws three overlapping varieties, each about its own means.
func seeds(r *rand.Rand) string {
	varieties := []struct {
		name                  string
		length, width, weight float64
	}{{"barley", 8, 3.2, 4.4}, {"rye", 7.2, 2.4, 3}, {"wheat", 6.4, 3.3, 4}}
	return table("length,width,weight,variety", 150, func(i int) string {
		v := varieties[i%len(varieties)]
		return fmt.Sprintf("%.2f,%.2f,%.2f,%s", v.length+0.6*r.NormFloat64(), v.width+0.3*r.NormFloat64(), v.weight+0.5*r.NormFloat64(), v.name)
	})
}

// kiln has three readings from each of four sensors, of which two matter.
func kiln(r *rand.Rand) string {
	weights := []float64{1, 0.5, -1, 0, 0, 0, -0.5, 2, 1, 0, 0, 0}
	return table("heat1,heat2,heat3,draft1,draft2,draft3,damp1,damp2,damp3,noise1,noise2,noise3,strength", 80, func(int) string {
		line, strength := "", 20+0.5*r.NormFloat64()
		for _, weight := range weights {
			reading := r.NormFloat64()
			line, strength = line+fmt.Sprintf("%.2f,", reading), strength+weight*reading
		}
		return line + fmt.Sprintf("%.2f", strength)
	})
}

// level rises, falls and rises again, in straight lines.
func level(r *rand.Rand) string {
	return table("level", 200, func(i int) string {
		day := float64(i)
		return fmt.Sprintf("%.2f", 10+0.1*day-0.25*max(day-60, 0)+0.2*max(day-140, 0)+0.5*r.NormFloat64())
	})
}

// returns follow one market factor, which pays more the more an asset is exposed to it.
func returns(r *rand.Rand) string {
	exposure := []float64{0.05, 0.2, -0.1, 0.6, 0.9, 1.1, 1.4}
	noise := []float64{0.2, 1.2, 4, 2.5, 2.5, 3.5, 5}
	return table("bills,bonds,gold,utilities,banks,industry,software", 240, func(int) string {
		market, cells := 0.7+4*r.NormFloat64(), make([]string, len(exposure))
		for k := range cells {
			cells[k] = fmt.Sprintf("%.2f", 0.2+exposure[k]*market+noise[k]*r.NormFloat64())
		}
		return strings.Join(cells, ",")
	})
}

// products earn roughly what the resources that they use are worth.
func products(r *rand.Rand) string {
	return table("timber,steel,labour,paint,profit", 8, func(int) string {
		timber, steel, labour, paint := 1+r.IntN(9), r.IntN(6), 2+r.IntN(7), 1+r.IntN(3)
		worth := float64(4*timber + 7*steel + 9*labour + 2*paint)
		return fmt.Sprintf("%d,%d,%d,%d,%.0f", timber, steel, labour, paint, worth*uniform(r, 0.8, 1.2))
	})
}

// doses rise from row to row, and the response follows them along a sigmoid.
func doses(r *rand.Rand) string {
	return table("dose,response", 30, func(i int) string {
		dose := float64(i + 1)
		return fmt.Sprintf("%.0f,%.1f", dose, 100/(1+math.Exp((15-dose)/3))+8*r.NormFloat64())
	})
}
