~Version
VERS. 2.0 : CWLS log ASCII standard
WRAP. NO  : One line a depth
~Well
STRT.M 1000    : First depth
STOP.M 3000    : Last depth
STEP.M 500     : Step
NULL.  -999.25 : Null value
WELL.  Modelled : Well
~Curve
DEPT.M   : Measured depth
PEFF.MPA : Effective stress
~A
1000 12.0
1500 18.5
2000 25.0
2500 22.0
3000 31.0
