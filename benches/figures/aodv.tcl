# ns-2's AODV on the 250 m radio at 2 Mb/s, with all tracing off.
lassign $argv plan nodes width height duration

Mac/802_11 set dataRate_ 2Mb
Mac/802_11 set basicRate_ 1Mb
set ns_ [new Simulator]
$ns_ trace-all [open /dev/null w]
set field [new Topography]
$field load_flatgrid $width $height
create-god $nodes
$ns_ node-config -adhocRouting AODV -llType LL -macType Mac/802_11 \
    -ifqType Queue/DropTail/PriQueue -ifqLen 50 -antType Antenna/OmniAntenna \
    -propType Propagation/TwoRayGround -phyType Phy/WirelessPhy \
    -channel [new Channel/WirelessChannel] -topoInstance $field \
    -agentTrace OFF -routerTrace OFF -macTrace OFF -movementTrace OFF
for {set n 0} {$n < $nodes} {incr n} {
    set node_($n) [$ns_ node]
    $node_($n) random-motion 0
}

set sinks {}
proc add_flow {from to start rate bytes} {
    global ns_ node_ sinks duration
    set udp [new Agent/UDP]
    set sink [new Agent/LossMonitor]
    $ns_ attach-agent $node_($from) $udp
    $ns_ attach-agent $node_($to) $sink
    $ns_ connect $udp $sink
    set cbr [new Application/Traffic/CBR]
    $cbr set packetSize_ $bytes
    $cbr set interval_ [expr {1.0 / $rate}]
    $cbr attach-agent $udp
    $ns_ at $start "$cbr start"
    $ns_ at $duration "$cbr stop"
    lappend sinks $sink
}
source $plan

proc finish {} {
    global sinks
    set delivered 0
    foreach sink $sinks {
        incr delivered [$sink set npkts_]
    }
    puts "delivered $delivered"
    exit 0
}
$ns_ at [expr {$duration + 2}] finish
$ns_ run
