set udp_(0) [new Agent/UDP]
$ns_ attach-agent $node_(0) $udp_(0)
set null_(0) [new Agent/Null]
$ns_ attach-agent $node_(2) $null_(0)
set cbr_(0) [new Application/Traffic/CBR]
$cbr_(0) set packetSize_ 512
$cbr_(0) set interval_ 0.25
$cbr_(0) attach-agent $udp_(0)
$ns_ connect $udp_(0) $null_(0)
$ns_ at 0.5 "$cbr_(0) start"
set tcp_(1) [$ns_ create-connection TCP $node_(3) TCPSink $node_(2) 0]
set ftp_(1) [$tcp_(1) attach-source FTP]
$ns_ at 4 "$ftp_(1) start"
