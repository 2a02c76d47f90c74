set u [new Agent/UDP]
set n [new Agent/Null]
set a [new Application/Traffic/Pareto]
$a set shape_ 1.8
$a set burst_time_ 200ms
$a set idle_time_ 0.3
$a set rate_ 40k
$ns_ at 1 "$ns_ attach-agent $node_(0) $u"
$ns_ attach-agent $node_(1) $n
$ns_ at 1 "$ns_ connect $u $n"
$a attach-agent $u
$ns_ at 2 "$a start"
