using System.Runtime.CompilerServices;

namespace Behalf.AspNetCore.Framework;

/// <summary>
/// Waits for an <c>async void</c> method. Such a method tells its synchronization context when it ends, and throws
/// there what would otherwise end the process.
/// </summary>
internal sealed class AsyncVoid : SynchronizationContext
{
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int _running;

    public static bool Is(Delegate method) =>
        method.Method.ReturnType == typeof(void) && method.Method.IsDefined(typeof(AsyncStateMachineAttribute), false);

    public static Task RunAsync(Action start)
    {
        var context = new AsyncVoid();
        context.OperationStarted();
        context.Run(_ => start(), null);
        return context._ended.Task;
    }

    public override void OperationStarted() => Interlocked.Increment(ref _running);

    public override void OperationCompleted()
    {
        if (Interlocked.Decrement(ref _running) == 0)
        {
            _ended.TrySetResult();
        }
    }

    public override void Post(SendOrPostCallback d, object? state)
    {
        OperationStarted();
        ThreadPool.QueueUserWorkItem(_ => Run(d, state));
    }

    private void Run(SendOrPostCallback work, object? state)
    {
        SynchronizationContext? outer = Current;
        SetSynchronizationContext(this);
        try
        {
            work(state);
        }
        catch (Exception failure)
        {
            _ended.TrySetException(failure);
        }
        finally
        {
            SetSynchronizationContext(outer);
            OperationCompleted();
        }
    }
}
