//! The way into a simulation, and what the C++ of `ns3-module/scenario` calls back.

use super::budget::{LinkBudget, fast_radio_hardware, new_link_budget};
use super::message::report_progress;
use super::oracle::{Oracle, new_oracle};
use super::timetable::Timetable;

#[cxx::bridge(namespace = "ns3::routemend::run")]
pub mod ffi {
    extern "Rust" {
        fn report_progress(fraction: f64);

        type LinkBudget;
        fn new_link_budget(
            plan: &Plan,
            hardware: Hardware,
            loss: UniquePtr<PathLoss>,
            buildings: &Buildings,
        ) -> Box<LinkBudget>;
        fn fast_radio_hardware() -> Hardware;
        fn range(self: &LinkBudget) -> f64;
        fn range_at(self: &LinkBudget, transmit_dbm: f64) -> f64;
        fn transmit_dbm(self: &LinkBudget, node: u32) -> f64;

        type Timetable;
        fn next_departure(self: &mut Timetable, flow: usize) -> Departure;

        type Oracle;
        fn new_oracle(plan: &Plan) -> Box<Oracle>;
        fn resends(self: &Oracle) -> bool;
        fn set_course(self: &mut Oracle, now: u64, node: u32, position: &[f64; 3], velocity: &[f64; 3]);
        fn set_present(self: &mut Oracle, node: u32, is_present: bool);
        fn deliver(self: &mut Oracle, packet: &OraclePacket);
        fn route(
            self: &mut Oracle,
            budget: &LinkBudget,
            now: u64,
            node: u32,
            input: OracleInput,
            packet: &OraclePacket,
        ) -> Vec<OracleStep>;
        fn wake(self: &mut Oracle, budget: &LinkBudget, now: u64, node: u32) -> Vec<OracleStep>;
    }

    unsafe extern "C++" {
        include!("routemend-lab/src/simulation/bridge.rs.h");
        include!("routemend-simulation.h");

        type Departure = crate::simulation::bridge::ffi::Departure;
        type Hardware = crate::simulation::bridge::ffi::Hardware;
        type OracleInput = crate::simulation::bridge::ffi::OracleInput;
        type OraclePacket = crate::simulation::bridge::ffi::OraclePacket;
        type OracleStep = crate::simulation::bridge::ffi::OracleStep;
        type PathLoss = crate::simulation::bridge::ffi::PathLoss;
        type Plan = crate::simulation::bridge::ffi::Plan;
        type Totals = crate::simulation::bridge::ffi::Totals;
        #[namespace = "ns3::routemend::core"]
        type Ledger = routemend_core::HostedLedger;
        #[namespace = "ns3::routemend::core"]
        type Buildings = routemend_core::HostedBuildings;

        #[cxx_name = "Simulate"]
        fn simulate(
            plan: &Plan,
            buildings: &Buildings,
            timetable: &mut Timetable,
            ledger: Pin<&mut Ledger>,
        ) -> Result<Totals>;
    }
}
