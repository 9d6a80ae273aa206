%% Erlang's side of Savina and Skynet, with the actors and messages of the other sides. See problems.ts.
-module(actors).
-export([main/1]).

-define(RING, 100).
-define(WORKERS, 60).
-define(PEERS, 120).
-define(CHAMENEOS, 100).

%% The manual's advice for a process whose queue may grow long.
-define(LONG_QUEUE, [{message_queue_data, off_heap}]).

main([Name | Numbers]) ->
    [Small, Size, Answer, Operations] = [list_to_integer(N) || N <- Numbers],
    %% Code is compiled as it loads, so one run to warm the allocators is enough.
    solve(Name, Small),
    {Micros, Answer} = timer:tc(fun() -> solve(Name, Size) end),
    io:format("~f~n", [Operations * 1.0e6 / Micros]),
    halt().

%% Actors that outlive the answer wait, idle, until the halt.
solve(Name, Size) ->
    Main = self(),
    Options = case Name of "fork-join creation" -> ?LONG_QUEUE; _ -> [] end,
    spawn_opt(fun() -> Main ! {answer, run(Name, Size)} end, [link | Options]),
    receive {answer, Answer} -> Answer after 100000 -> error(no_answer) end.

run("ping-pong", Size) ->
    ping(spawn(fun pong/0), 0, Size);
run("counting", Size) ->
    Counter = spawn_opt(fun() -> counter(0) end, ?LONG_QUEUE),
    increment(Counter, Size),
    Counter ! {retrieve, self()},
    receive Count -> Count end;
run("thread ring", Size) ->
    Next = lists:foldl(fun(_, To) -> spawn(fun() -> pass(To) end) end, self(), lists:seq(2, ?RING)),
    Next ! 1,
    ring(Next, Size);
run("fork-join throughput", Size) ->
    Self = self(),
    feed([spawn_opt(fun() -> worker(Self, 0, Size) end, ?LONG_QUEUE) || _ <- lists:seq(1, ?WORKERS)], Size),
    gather(?WORKERS, 0);
run("fork-join creation", Size) ->
    create(self(), Size),
    gather(Size, 0);
run("fibonacci", Size) ->
    fibonacci(Size);
run("big", Size) ->
    Self = self(),
    Peers = [spawn(fun() -> peer(Id, Size, Self) end) || Id <- lists:seq(0, ?PEERS - 1)],
    All = list_to_tuple(Peers),
    [Peer ! {peers, All} || Peer <- Peers],
    [Peer ! start || Peer <- Peers],
    gather(?PEERS, 0);
run("chameneos", Size) ->
    Self = self(),
    [spawn(fun() -> creature(Self, I rem 3, 0) end) || I <- lists:seq(0, ?CHAMENEOS - 1)],
    mall(Size);
run("skynet", Size) ->
    skynet(0, Size).

gather(0, Sum) -> Sum;
gather(Left, Sum) -> receive Part -> gather(Left - 1, Sum + Part) end.

ping(_, Size, Size) -> Size;
ping(Pong, Pongs, Size) ->
    Pong ! {ping, self()},
    receive pong -> ping(Pong, Pongs + 1, Size) end.

pong() -> receive {ping, From} -> From ! pong, pong() end.

increment(_, 0) -> ok;
increment(Counter, Left) -> Counter ! increment, increment(Counter, Left - 1).

counter(Count) ->
    receive
        increment -> counter(Count + 1);
        {retrieve, From} -> From ! Count
    end.

pass(Next) -> receive Hops -> Next ! Hops + 1, pass(Next) end.

ring(Next, Size) ->
    receive
        Hops when Hops < Size -> Next ! Hops + 1, ring(Next, Size);
        Hops -> Hops
    end.

compute(Theta) ->
    Sine = math:sin(Theta),
    if Sine * Sine > 0 -> 1; true -> 0 end.

feed(_, 0) -> ok;
feed(Workers, Left) -> _ = [Worker ! 37.2 || Worker <- Workers], feed(Workers, Left - 1).

worker(Parent, Size, Size) -> Parent ! Size;
worker(Parent, Count, Size) -> receive Theta -> worker(Parent, Count + compute(Theta), Size) end.

create(_, 0) -> ok;
create(Parent, Left) ->
    spawn(fun() -> receive Theta -> Parent ! compute(Theta) end end) ! 37.2,
    create(Parent, Left - 1).

fibonacci(N) when N =< 2 -> 1;
fibonacci(N) ->
    Self = self(),
    spawn(fun() -> Self ! fibonacci(N - 1) end),
    spawn(fun() -> Self ! fibonacci(N - 2) end),
    gather(2, 0).

skynet(First, 1) -> First;
skynet(First, Size) ->
    Self = self(),
    Part = Size div 10,
    _ = [spawn(fun() -> Self ! skynet(First + I * Part, Part) end) || I <- [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]],
    gather(10, 0).

peer(Id, Size, Sink) -> receive {peers, Peers} -> peer(Id, Size, Sink, Peers, Id, 0) end.

peer(Id, Size, Sink, Peers, Seed, Pongs) ->
    receive
        {ping, From} ->
            element(From + 1, Peers) ! {pong, Id},
            peer(Id, Size, Sink, Peers, Seed, Pongs);
        {pong, From} when From =/= Seed rem ?PEERS ->
            error({not_pinged, From});
        {pong, _} when Pongs + 1 < Size ->
            peer(Id, Size, Sink, Peers, ping_any(Id, Peers, Seed), Pongs + 1);
        {pong, _} ->
            Sink ! Pongs + 1,
            peer(Id, Size, Sink, Peers, Seed, Pongs + 1);
        start ->
            peer(Id, Size, Sink, Peers, ping_any(Id, Peers, Seed), Pongs)
    end.

ping_any(Id, Peers, Seed) ->
    Next = (Seed * 75 + 74) rem 65537,
    element(Next rem ?PEERS + 1, Peers) ! {ping, Id},
    Next.

creature(Mall, Colour, Meetings) ->
    Mall ! {meet, Colour, self()},
    receive
        {meet, Other, From} ->
            New = if Colour =:= Other -> Colour; true -> 3 - Colour - Other end,
            From ! {change, New},
            creature(Mall, New, Meetings + 1);
        {change, New} ->
            creature(Mall, New, Meetings + 1);
        exit ->
            Mall ! {count, Meetings}
    end.

mall(0) -> close(?CHAMENEOS, 0);
mall(Left) ->
    receive {meet, _, Waiting} -> receive Meet -> Waiting ! Meet end end,
    mall(Left - 1).

close(0, Sum) -> Sum div 2;
close(Alive, Sum) ->
    receive
        {meet, _, From} -> From ! exit, close(Alive, Sum);
        {count, Meetings} -> close(Alive - 1, Sum + Meetings)
    end.
