"""A reasoner among asyncio tasks, generators and forked processes."""

import asyncio
import contextlib
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import BIRDS, PREFIXES, loaded

from rhodf import InputError, Notice, Reasoner

EMU, KIWI = (":emu", "a", ":Bird"), (":kiwi", "a", ":Bird")


@pytest.fixture
def kb():
    return loaded(BIRDS)


async def call(function, *arguments):
    return function(*arguments)


def test_another_task_neither_joins_nor_reads_a_transaction(kb):
    async def main():
        begun, tried = asyncio.Event(), asyncio.Event()

        async def fails():
            with contextlib.suppress(KeyError), kb.transaction():
                kb.add(EMU)
                begun.set()
                await tried.wait()
                assert kb.entails(*EMU)
                raise KeyError

        task = asyncio.create_task(fails())
        await begun.wait()
        for use in (lambda: kb.add(KIWI), lambda: kb.entails(*EMU), kb.close):
            with pytest.raises(InputError, match="another asyncio task has a `transaction"):
                use()
        tried.set()
        await task
        kb.add(KIWI)

    asyncio.run(main())
    assert (kb.entails(*EMU), kb.entails(*KIWI)) == (False, True)


@pytest.mark.parametrize("fails", [False, True])
def test_tasks_created_inside_a_transaction_are_part_of_it(kb, fails):
    birds = [(f":bird{n}", "a", ":Bird") for n in range(4)]

    async def hatch(bird):
        await asyncio.sleep(0)
        with kb.transaction():
            kb.add(bird)
        assert kb.entails(*bird)

    async def main():
        with contextlib.suppress(KeyError), kb.transaction():
            await asyncio.wait_for(hatch(birds[0]), 60)
            await asyncio.gather(hatch(birds[1]), asyncio.wait_for(hatch(birds[2]), 60))
            async with asyncio.TaskGroup() as group:
                group.create_task(hatch(birds[3]))
            outliving = asyncio.create_task(hatch(KIWI))
            await asyncio.sleep(0)
            if fails:
                raise KeyError
        await outliving

    asyncio.run(main())
    assert [kb.entails(*bird) for bird in birds] == [not fails] * 4
    assert kb.entails(*KIWI)


def test_a_task_does_not_join_the_inner_transaction_of_its_sibling(kb):
    async def slow():
        with kb.transaction():
            kb.add(EMU)
            await asyncio.sleep(0)

    async def main():
        with kb.transaction():
            return await asyncio.gather(slow(), call(kb.add, KIWI), return_exceptions=True)

    assert "another asyncio task" in str(asyncio.run(main())[1])
    assert (kb.entails(*EMU), kb.entails(*KIWI)) == (True, False)


@pytest.mark.parametrize("awaits", [True, False])
def test_a_thread_is_told_if_it_waits_for_a_block_that_awaits(kb, monkeypatch, recwarn, awaits):
    monkeypatch.setattr("rhodf.store.lock._SECONDS_BEFORE_NOTICE", 0.01)

    async def main():
        with kb.transaction():
            edit = asyncio.get_running_loop().run_in_executor(None, kb.add, EMU)
            time.sleep(0.1)
            async with asyncio.timeout(10):
                while awaits and not recwarn:
                    await asyncio.sleep(0.1)
        await edit

    asyncio.run(main())
    assert ["run_in_executor" in str(each.message) for each in recwarn] == [True] * awaits
    assert kb.entails(*EMU)


@pytest.mark.parametrize(
    ("name", "start", "message"),
    [
        ("reading", call, "cannot be edited from inside"),
        ("reading", asyncio.to_thread, "this thread was"),
        ("transaction", asyncio.to_thread, "this thread was"),
    ],
)
def test_an_edit_started_from_inside_a_block_is_refused_until_it_ends(kb, name, start, message):
    async def main():
        with getattr(kb, name)():
            with pytest.raises(InputError, match=message):
                await asyncio.create_task(start(kb.add, EMU))
            later = asyncio.create_task(start(kb.add, KIWI))
        await later

    asyncio.run(main())
    assert (kb.entails(*EMU), kb.entails(*KIWI)) == (False, True)


def test_a_read_lasts_until_the_last_task_has_left_and_its_threads_pass_a_waiting_edit(kb):
    async def main(pool):
        first_has_left = asyncio.Event()

        async def second():
            with kb.reading():
                await first_has_left.wait()
                edit = pool.submit(kb.add, EMU)
                await asyncio.sleep(0.1)
                assert not await asyncio.to_thread(kb.entails, *EMU)
            return edit

        with kb.reading():
            task = asyncio.create_task(second())
            await asyncio.sleep(0)
        first_has_left.set()
        return await task

    with ThreadPoolExecutor(1) as pool:
        asyncio.run(main(pool)).result()
    assert kb.entails(*EMU)


def test_a_transaction_may_run_an_event_loop(kb):
    with contextlib.suppress(KeyError), kb.transaction():
        asyncio.run(call(kb.add, EMU))
        assert kb.entails(*EMU)
        raise KeyError
    assert not kb.entails(*EMU)


def test_an_edit_waits_its_turn_and_later_reads_wait_for_it(kb):
    with ThreadPoolExecutor(2) as pool:
        with kb.reading():
            edit = pool.submit(kb.add, EMU)
            time.sleep(0.2)
            read = pool.submit(kb.entails, *EMU)
            time.sleep(0.05)
            assert not edit.done()
        assert read.result()


def editing(kb, triple):
    with kb.transaction():
        kb.add(triple)
        yield


def test_a_generator_that_is_dropped_inside_a_transaction_says_so(kb):
    next(steps := editing(kb, EMU))
    with pytest.warns(Notice, match="left unfinished"):
        steps.close()
    assert not kb.entails(*EMU)


def test_transactions_that_overlap_are_refused(kb):
    before = kb.summary()
    generators = editing(kb, EMU), editing(kb, KIWI)
    for steps in generators:
        next(steps)
    for steps in generators:
        with pytest.raises(InputError, match="overlapped"):
            next(steps)
    assert (kb.summary(), kb.entails(*EMU), kb.entails(*KIWI)) == (before, False, False)


def test_a_generator_may_end_its_block_in_another_thread(kb):
    next(steps := editing(kb, EMU))
    (thread := threading.Thread(target=list, args=[steps])).start()
    thread.join()
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(kb.entails, *EMU).result(timeout=60)


def test_blocks_work_in_an_exit_stack(kb):
    with contextlib.suppress(StopIteration), contextlib.ExitStack() as stack:
        stack.enter_context(kb.transaction())
        kb.add(EMU)
        raise StopIteration
    assert not kb.entails(*EMU)


FORKING = """
import gc, os, signal, sys, threading, pyoxigraph, rhodf
EMU = ":emu", "a", ":Bird"

def attempt(*uses):
    for use in uses:
        try:
            print(use(), flush=True)
        except rhodf.RhodfError as error:
            print("refused" if "spawn" in str(error) else error, flush=True)

def files():
    return {file.name: file.stat().st_size for file in os.scandir("kb")}

on_disk, in_memory, busy = rhodf.Reasoner("kb"), rhodf.Reasoner(), rhodf.Reasoner()
borrowed = rhodf.Reasoner(pyoxigraph.Store("own"))
for kb in on_disk, in_memory, borrowed:
    kb.load(data=sys.argv[1])
holding, forked = threading.Event(), threading.Event()

def hold():
    with busy.transaction():
        holding.set()
        forked.wait()

threading.Thread(target=hold).start()
holding.wait()
try:
    with on_disk.transaction():
        on_disk.add(EMU)
        before = files()
        if not (child := os.fork()):
            signal.alarm(30)
            attempt(on_disk.summary, busy.summary, lambda: rhodf.Reasoner("new"))
            attempt(lambda: borrowed.add(EMU), lambda: borrowed.entails(":pingu", "a", ":Bird"))
            attempt(lambda: in_memory.add(EMU), lambda: in_memory.entails(":emu", "a", ":Flier"))
            sys.exit()
        forked.set()
        print(os.waitpid(child, 0)[1], files() == before)
finally:
    on_disk.close()
    gc.collect()
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system does not fork")
def test_a_forked_process_works_or_is_refused_and_leaves_its_parent_alone(tmp_path):
    command = [sys.executable, "-W", "ignore", "-c", FORKING, PREFIXES + BIRDS]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.stdout.splitlines() == [*["refused"] * 4, "True", "None", "True", "0 True"], done
    with Reasoner(tmp_path / "kb") as kb:
        assert kb.entails(":emu", "a", ":Flier")
