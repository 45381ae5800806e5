using JasperFx;
using JasperFx.CodeGeneration;
using JasperFx.CodeGeneration.Frames;
using Wolverine.Configuration;
using Wolverine.ErrorHandling;
using Wolverine.Runtime;
using Wolverine.Runtime.Handlers;

namespace Behalf.Wolverine.Handling;

/// <summary>Puts the whole of each generated handler into its sender's scope.</summary>
internal sealed class SenderPolicy : IHandlerPolicy, IMethodPreCompilationPolicy
{
    public void Apply(IReadOnlyList<HandlerChain> chains, GenerationRules rules, IServiceContainer container)
    {
        // A chain's own rules come before the app's global ones.
        foreach (HandlerChain chain in chains)
        {
            chain.OnException<UnresolvedActorException>().MoveToErrorQueue();
        }

        rules.Assemblies.Add(typeof(SenderPolicy).Assembly);
        rules.MethodPreCompilation.Add(this);
    }

    /// <summary>This runs last. As a chain's middleware, the frame would fall behind what later policies add.</summary>
    public void Apply(IGeneratedMethod method)
    {
        if (method is { MethodName: nameof(MessageHandler.HandleAsync), Arguments: [var context, var cancellation] }
            && context.VariableType == typeof(MessageContext))
        {
            method.Frames.Add(new LastFrame(new SenderFrame(context.Usage, cancellation.Usage)));
        }
    }

    /// <summary>
    /// The code generator puts what frames depend on, such as a handler's services, before them all, and what the last
    /// one depends on at the very top. This frame writes nothing, and only gets the sender's frame that place.
    /// </summary>
    private sealed class LastFrame : SyncFrame
    {
        public LastFrame(Frame first) => dependencies.Add(first);

        public override void GenerateCode(GeneratedMethod method, ISourceWriter writer) =>
            Next?.GenerateCode(method, writer);
    }

    private sealed class SenderFrame(string context, string cancellation) : AsyncFrame
    {
        private const string Run = $"global::{nameof(Behalf)}.{nameof(BehalfMessageContextExtensions)}."
            + nameof(BehalfMessageContextExtensions.RunAsSenderAsync);

        public override void GenerateCode(GeneratedMethod method, ISourceWriter writer)
        {
            if (method.Frames[0] != this)
            {
                throw new InvalidOperationException(
                    $"Part of {method.ParentType.TypeName} would run before its sender is known. "
                    + "Remove any IMethodPreCompilationPolicy that adds frames after UseBehalf's, or update Behalf.");
            }

            writer.Write("BLOCK:async global::System.Threading.Tasks.Task HandleAsSenderAsync()");
            Next?.GenerateCode(method, writer);
            writer.FinishBlock();
            writer.WriteLine($"await {Run}({context}, HandleAsSenderAsync, {cancellation}).ConfigureAwait(false);");
        }
    }
}
