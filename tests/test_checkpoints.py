"""Runs that are broken off, on one machine and on a cluster."""

import os
import signal
import socket
import subprocess
import time

import numpy as np
import pytest
from distributed import Client, LocalCluster

import gramind as gm
from gramind.learning import fit as loop
from gramind.scalable_vb import cluster

RUNS = {
    "em": {"recipe": "em", "restarts": 3, "dev": "synthetic:test", "iterations": 4},
    "annealed": {"recipe": "unambiguity", "anneal": 8, "iterations": 12},
    "auto": {"tolerance": 0},
    "curriculum": {"recipe": "curriculum", "max_length": 6},
    "heads": {"recipe": "heads", "tolerance": 0, "iterations": 8},
    "pcfg": {"recipe": "pcfg", "nonterminals": 2, "preterminals": 3, "iterations": 8},
    "stochastic": {"recipe": "words", "method": "stochastic", "minibatch": 100, "epochs": 7},
    "collapsed": {"recipe": "words", "method": "collapsed", "epochs": 7},
    "streaming": {"recipe": "words", "method": "streaming", "minibatch": 100},
}


def interrupt_at(monkeypatch, step, action=lambda: signal.raise_signal(signal.SIGINT)):
    iterate = loop._iterate
    calls = []

    def counted(*args):
        calls.append(1)
        if len(calls) == step:
            action()
        return iterate(*args)

    monkeypatch.setattr(loop, "_iterate", counted)


@pytest.mark.parametrize("name", RUNS)
def test_ctrl_c_and_resume_give_the_unbroken_model(name, here, monkeypatch):
    gm.induce("synthetic:dev", **RUNS[name]).save("unbroken")
    interrupt_at(monkeypatch, 1 if name == "streaming" else 6)
    with pytest.raises(KeyboardInterrupt):
        gm.induce("synthetic:dev", **RUNS[name], checkpoint="run")
    gm.induce("synthetic:dev", **RUNS[name], checkpoint="run", resume=True).save("resumed")
    assert (here / "resumed").read_bytes() == (here / "unbroken").read_bytes()


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (9, -9)])
def test_a_killed_process_resumes(how, status, cli, command, here):
    line = (
        "train synthetic:dev --recipe em --iterations 600 --tolerance 0 --checkpoint run -o model"
    )
    with subprocess.Popen([*command, *line.split()], stderr=subprocess.PIPE, text=True) as process:
        while not (here / "run").exists() and process.poll() is None:
            time.sleep(0.005)
        process.send_signal(how)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == status and not (here / "model").exists()
    assert "add --resume" in cli(line, status=1).stderr
    cli(line + " --resume")
    unbroken = gm.induce("synthetic:dev", recipe="em", iterations=600, tolerance=0)
    assert np.array_equal(gm.load("model").probabilities, unbroken.probabilities)


def test_other_data_or_settings_are_refused(here):
    options = {"recipe": "em", "iterations": 2, "checkpoint": "run", "resume": True}
    gm.induce("synthetic:dev", **options)
    with pytest.raises(gm.GramindError, match="differs in its training sentences"):
        gm.induce("synthetic:test", **options)
    with pytest.raises(gm.GramindError, match="had alpha = None, not 0.5"):
        gm.induce("synthetic:dev", **options, alpha=0.5)
    with pytest.raises(gm.GramindError, match="a checkpoint, not a model"):
        gm.load("run")


def test_another_prior_is_refused(here):
    options = {"prior": "prior", "checkpoint": "run", "resume": True}
    (here / "prior").write_text("1 NOUN DET\n")
    gm.induce("synthetic:dev", **options, iterations=2)
    (here / "prior").write_text("1 DET NOUN\n")
    with pytest.raises(gm.GramindError, match="cannot resume.*prior"):
        gm.induce("synthetic:dev", **options, iterations=3)


def test_other_words_under_the_same_tags_are_refused(here):
    options = {"recipe": "heads", "checkpoint": "run", "resume": True}
    gm.induce([[("owls", "NOUN"), (verb, "VERB")] for verb in ("hoot", "hoot")], **options)
    with pytest.raises(gm.GramindError, match="cannot resume.*words"):
        gm.induce([[("owls", "NOUN"), (verb, "VERB")] for verb in ("hoot", "hunt")], **options)


def test_a_stream_that_changes_later_on_is_refused(here):
    options = {"recipe": "words", "method": "streaming", "minibatch": 9, "checkpoint": "run"}
    corpus = gm.read("synthetic:dev")
    gm.induce(corpus, **options)
    with pytest.raises(gm.GramindError, match="differs in its training sentences"):
        gm.induce(corpus[:-9], **options, resume=True)


@pytest.fixture(scope="module")
def client():
    shape = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**shape) as local, Client(local) as connection:
        yield connection


@pytest.mark.parametrize(
    "options",
    [
        {"recipe": "words", "method": "batch", "iterations": 4},
        {"recipe": "words", "method": "stochastic", "minibatch": 200, "epochs": 2},
        {"recipe": "em", "sigma": 0.3, "iterations": 3},
        {"recipe": "phrases", "grammars": 3, "epochs": 2, "curriculum": "likelihood"},
        {"recipe": "phrases", "grammars": 2, "epochs": 3, "method": "em"},
    ],
)
def test_a_cluster_gives_the_same_model_as_threads(client, options):
    spread = gm.induce("synthetic:dev", **options, scheduler=client.scheduler.address)
    assert np.allclose(
        spread.probabilities, gm.induce("synthetic:dev", **options).probabilities, rtol=1e-9
    )


def test_shards_are_sent_once_and_again_only_if_their_worker_dies(client, monkeypatch):
    options = {"recipe": "words", "method": "batch", "iterations": 4}
    shards = []
    send = cluster._Spread._send
    expected = gm.induce("synthetic:dev", **options)

    def watched(self, value, **more):
        sent = send(self, value, **more)
        if isinstance(value, gm.Sentences):
            shards.append(sent)
        return sent

    def kill():
        assert len(shards) == 8
        holders = min(client.who_has(shards).values(), key=len)  # Dask may have copied some
        processes = client.run(os.getpid)
        for holder in holders:
            os.kill(processes[holder], 9)

    monkeypatch.setattr(cluster._Spread, "_send", watched)
    interrupt_at(monkeypatch, 3, kill)
    found = gm.induce("synthetic:dev", **options, scheduler=client)
    assert len(shards) > 8 and np.allclose(found.probabilities, expected.probabilities, rtol=1e-9)


def test_an_unreachable_scheduler():
    with socket.socket() as ours:  # a port that we hold, and do not listen on
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(gm.GramindError, match="no Dask scheduler answers"):
            gm.induce("no such file", recipe="em", scheduler=f"127.0.0.1:{ours.getsockname()[1]}")
