$ns_ at 0.0 "$g(0) start"; # SUMO-ID: east.0
$ns_ at 1.0 "$g(1) start"; # SUMO-ID: west.0
$ns_ at 2.0 "$g(0) stop"; # SUMO-ID: east.0
