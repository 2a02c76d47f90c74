//! A switch for each mechanism that `config.rs` has none for. That type is released, and takes no new field.

crate::parameters! {
    "mend"
    /// A link whose margin is uncertain costs more.
    uncertainty: bool = 1.0, 0.0..=1.0;
    /// Routes last for two minutes more where no link has broken for as long.
    lasting_routes: bool = 1.0, 0.0..=1.0;
    /// Just after a failed unicast, a packet goes only to neighbours that were heard lately.
    fresh_detours: bool = 1.0, 0.0..=1.0;
    /// After a flood has failed, shunned relays and links that fade are used all the same.
    last_resort: bool = 1.0, 0.0..=1.0;
    /// Better offers and answers go first, and silence the others.
    offer_order: bool = 1.0, 0.0..=1.0;
    /// A search first asks the neighbours.
    neighbour_search: bool = 1.0, 0.0..=1.0;
    /// However many destinations are unreachable, a node repeats floods at most eight times as often as for one.
    flood_limit: bool = 1.0, 0.0..=1.0;
    /// Far relays with sound links pass a search on first.
    relay_order: bool = 1.0, 0.0..=1.0;
    /// An answer whose unicast fails is sent again.
    answer_again: bool = 1.0, 0.0..=1.0;
    /// A source is paced only once congestion has lasted.
    overload_test: bool = 1.0, 0.0..=1.0;
    /// A packet that gets no turn waits for room in the air, and is not dropped at once.
    deferral: bool = 1.0, 0.0..=1.0;
    /// Relays that are not overheard to pass packets on are shunned.
    watchdog: bool = 1.0, 0.0..=1.0;
    /// A node floods a complaint of a relay that it has accused.
    complaints: bool = 1.0, 0.0..=1.0;
}
