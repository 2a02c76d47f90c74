$node_(0) set X_ 0
$node_(0) set Y_ 0
$node_(1) set X_ 200
$node_(1) set Y_ 0
$node_(2) set X_ 400
$node_(2) set Y_ 0
$node_(3) set X_ 200
$node_(3) set Y_ 100
$ns_ at 1.0 "$node_(1) setdest 200 900 50"
$ns_ at 5.0 "$node_(1) shutdown"
