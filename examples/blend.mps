* The cheapest 100 kg of feed with enough protein and a range of fibre.
NAME          blend
ROWS
 N  cost
 E  weight
 G  protein
 L  fibre
COLUMNS
    barley    cost      0.21           weight    1
    barley    protein   0.11           fibre     0.05
    soya      cost      0.48           weight    1
    soya      protein   0.44           fibre     0.07
    bran      cost      0.12           weight    1
    bran      protein   0.15           fibre     0.12
RHS
    rhs       weight    100            protein   20
    rhs       fibre     7
RANGES
    range     fibre     3
BOUNDS
 UP bound     bran      40
ENDATA
