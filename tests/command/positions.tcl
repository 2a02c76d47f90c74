# Prints where ns-2 has each node of the movement file m, once a second.
lassign $argv nodes
set ns_ [new Simulator]
$ns_ trace-all [open /dev/null w]
set field [new Topography]
$field load_flatgrid 2000 2000
set god_ [create-god $nodes]
$ns_ node-config -adhocRouting DumbAgent -llType LL -macType Mac/802_11 -ifqType Queue/DropTail -ifqLen 1 \
    -antType Antenna/OmniAntenna -propType Propagation/TwoRayGround -phyType Phy/WirelessPhy \
    -channel [new Channel/WirelessChannel] -topoInstance $field
for {set n 0} {$n < $nodes} {incr n} {
    set node_($n) [$ns_ node]
    $node_($n) random-motion 0
}
source m

proc show {time} {
    foreach {n node} [array get ::node_] {
        # This brings X_ and Y_ up to date.
        $node log-movement
        puts "at $time $n [$node set X_] [$node set Y_]"
    }
}
for {set time 0} {$time <= 900} {incr time} {
    $ns_ at $time "show $time"
}
$ns_ at 901 exit
$ns_ run
