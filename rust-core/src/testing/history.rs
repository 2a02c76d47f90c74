//! Random histories: links come and go, and interfaces go down and up, while packets flow.

use super::Network;

/// IRA's reactive service.
const REACTIVE: u8 = 0x20;

/// For a network of the nodes a to f.
#[derive(Clone, Debug)]
pub enum Step {
    Link(char, char, f32),
    Cut(char, char),
    Send(char, char, u8),
    /// Long enough for signals to have trends, and for schemes to act on them.
    Stream(char, char, f32),
    Flap(char),
    Wait(f64),
}

impl Step {
    pub fn random(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        // Destinations are few, so that routes meet.
        let (node, other, destination) =
            (random.char('a'..='f'), random.char('a'..='f'), random.char('a'..='b'));
        match random.u32(..34) {
            0..4 => Self::Link(node, other, 0.1 + 11.9 * random.f32()),
            4..10 => Self::Cut(node, other),
            10..22 => Self::Send(node, destination, if random.bool() { REACTIVE } else { 0 }),
            22..24 => Self::Stream(node, destination, 0.8 * random.f32() - 0.6),
            24 => Self::Flap(node),
            25..33 => Self::Wait(0.6 * random.f64()),
            _ => Self::Wait(2.0 + 5.0 * random.f64()),
        }
    }
}

impl Network {
    /// Joins the nodes a to f and plays the steps, with this share of control messages lost and repeated, and all
    /// reordered. Then it joins them in a line, and lets them settle.
    pub fn endure(&mut self, steps: impl IntoIterator<Item = Step>, loss: f64) {
        self.set_margin("acebdfa ad cf ef", 6.0);
        (self.loss, self.reordering) = (loss, std::time::Duration::from_secs(2));
        steps.into_iter().for_each(|step| self.play(&step));
        (self.loss, self.reordering) = (0.0, std::time::Duration::ZERO);
        self.join("abcdef");
        self.run(40.0);
    }

    fn play(&mut self, step: &Step) {
        match *step {
            Step::Link(a, b, margin) => self.set_margin(&format!("{a}{b}"), margin),
            Step::Cut(a, b) => self.cut(&format!("{a}{b}")),
            Step::Send(a, b, _) | Step::Stream(a, b, _) if a == b => {}
            Step::Send(a, b, tos) => {
                self.tos = tos;
                self.send(a, b);
            }
            Step::Stream(a, b, drift) => (0..8).for_each(|_| {
                self.drift(a, drift);
                self.probe(a, b, 0.25);
            }),
            Step::Flap(node) => [false, true].into_iter().for_each(|up| self.set_up(node, up)),
            Step::Wait(seconds) => self.run(seconds),
        }
    }
}
