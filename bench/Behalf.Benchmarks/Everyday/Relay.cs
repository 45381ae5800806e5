using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Behalf.Benchmarks;

/// <summary>
/// Stands between a driver and a server on loopback. It adds 1 ms each way, and counts the round trips.
/// </summary>
internal sealed class Relay : IDisposable
{
    private static readonly long Delay = Stopwatch.Frequency / 1000;

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stop = new();
    private int _roundTrips;

    public Relay(int serverPort)
    {
        _listener.Start();
        Start(() => Accept(serverPort));
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>
    /// How often a driver has spoken after an answer. What it sends without waiting is part of one trip.
    /// </summary>
    public int RoundTrips => Volatile.Read(ref _roundTrips);

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
        _listener.Dispose();
    }

    private static void Start(Action work) => new Thread(() =>
    {
        try
        {
            work();
        }
        catch (Exception closed) when (closed is SocketException or ObjectDisposedException)
        {
            // One end has gone, and the other learns it from its own socket.
        }
    })
    { IsBackground = true }.Start();

    /// <summary>
    /// Sends on each chunk 1 ms after it came. Timers are too coarse for that, so this watches the clock.
    /// </summary>
    private static void Forward(Socket from, Socket to, Action arrived, Action leaving)
    {
        using Socket closedAtTheEnd = to;
        byte[] buffer = new byte[1 << 22];
        Queue<(long Due, int Start, int Length)> held = new();
        int used = 0;
        while (true)
        {
            if (held.Count == 0 || (used < buffer.Length && from.Available > 0))
            {
                used = held.Count == 0 ? 0 : used;
                int length = from.Receive(buffer.AsSpan(used));
                if (length == 0)
                {
                    return;
                }

                arrived();
                held.Enqueue((Stopwatch.GetTimestamp() + Delay, used, length));
                used += length;
            }

            if (Stopwatch.GetTimestamp() >= held.Peek().Due)
            {
                (_, int start, int length) = held.Dequeue();
                leaving();
                to.Send(buffer.AsSpan(start, length));
            }
        }
    }

    private void Accept(int serverPort)
    {
        while (true)
        {
            Socket driver = _listener.AcceptSocket();
            driver.NoDelay = true;
            var server = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
            server.Connect(IPAddress.Loopback, serverPort);
            _stop.Token.Register(server.Dispose);

            int answered = 1;
            void CountIfAnswered() => Interlocked.Add(ref _roundTrips, Interlocked.Exchange(ref answered, 0));
            Start(() => Forward(driver, server, arrived: CountIfAnswered, leaving: () => { }));
            Start(() => Forward(server, driver, arrived: () => { }, leaving: () => Volatile.Write(ref answered, 1)));
        }
    }
}
