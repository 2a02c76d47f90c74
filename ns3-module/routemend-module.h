#ifndef ROUTEMEND_MODULE_H
#define ROUTEMEND_MODULE_H

#include "ns3/routemend-building-loss-model.h"
#include "ns3/routemend-compat.h"
#include "ns3/routemend-fast-net-device.h"
#include "ns3/routemend-fast-radio-helper.h"
#include "ns3/routemend-helper.h"
#include "ns3/routemend-protocols.h"
#include "ns3/routemend-routing-protocol.h"
#include "ns3/routemend-wifi-helper.h"

#endif
