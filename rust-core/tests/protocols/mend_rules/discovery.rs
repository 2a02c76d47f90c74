//! Searches and their answers.

use super::*;

#[test]
fn three_copies_silence_a_relay_unless_the_search_is_thorough() {
    for (senders, manner, passed) in
        [("ab", Manner::Quick, 1), ("abc", Manner::Quick, 0), ("abc", Manner::Thorough, 1)]
    {
        let mut n = Lone::new('n');
        senders.chars().for_each(|from| n.hear(from, STRONG, search('s', 1.0, manner)));
        n.run(1.0);
        assert_eq!(n.count("mend_search"), passed);
    }
}

#[test]
fn held_packets_go_before_a_new_one_that_finds_a_way() {
    let mut n = Lone::new('n');
    n.receive(packet(0));
    n.input(Input::Signal(frame('d', STRONG)));
    n.receive(packet(1));
    assert_eq!(n.forwarded_ids(), [0, 1]);
}

#[test]
fn a_first_flood_crosses_a_link_at_its_edge_but_later_than_a_sound_one() {
    for (margin, passed) in [(3.0, [1, 1]), (0.01, [0, 1])] {
        let mut n = Lone::new('n');
        n.hear('a', margin, search('s', 1.0, Manner::Quick));
        let counts = [0.015, 0.02].map(|seconds| {
            n.run(seconds);
            n.count("mend_search")
        });
        assert_eq!(counts, passed);
    }
}

#[test]
fn a_destination_answers_once_by_the_cheapest_way() {
    let mut d = Lone::new('d');
    d.hear('b', STRONG, search('s', 1.5, Manner::Quick));
    d.hear('a', STRONG, search('s', 1.0, Manner::Quick));
    d.run(0.1);
    assert_eq!(d.said.iter().map(|&(_, to)| to.unwrap()).collect::<String>(), "a");
}

#[test]
fn an_answer_that_fails_is_sent_again_until_the_link_is_broken() {
    let mut d = Lone::new('d');
    d.hear('a', STRONG, search('s', 1.0, Manner::Quick));
    d.run(0.1);
    let answers = ['b', 'a', 'a'].map(|to| {
        d.fail(to, None);
        d.count("mend_answer")
    });
    assert_eq!(answers, [1, 2, 2]);
}

#[test]
fn only_fresh_knowledge_answers_a_search() {
    for (age, answers) in [(2.0, 1), (3.0, 0)] {
        let mut n = Lone::new('n');
        n.meet('a', 1.0);
        n.run(age);
        n.hear('s', STRONG, search('s', 0.0, Manner::Quick));
        n.run(0.1);
        assert_eq!((n.count("mend_answer"), n.next_hop()), (answers, Some('a')));
    }
}

#[test]
fn a_last_resort_that_fails_at_once_is_not_tried_for_ever() {
    let mut n = Lone::new('n');
    for margin in [STRONG, 8.0].repeat(50) {
        n.input(Input::Signal(frame('d', margin)));
        n.run(0.01);
    }
    n.hear('s', STRONG, search('s', 0.0, Manner::Thorough));
    n.receive(packet(0));
    for tries in 1..100 {
        if n.forwarded.len() == tries {
            n.fail('d', Some(packet(0)));
        }
    }
    assert_eq!(n.forwarded.len(), 24);
}
