namespace Behalf.Tests;

public sealed class ProfileFallbackTests
{
    [Theory]
    [InlineData("north", false)]
    [InlineData("SOUTH", true)]
    [InlineData(null, true)]
    public async Task Work_begun_in_one_profile_never_goes_on_in_another(string? answered, bool runs)
    {
        var services = new ServiceCollection();
        services.AddSingleton(Member.OwnerSouth with { Key = new("owner", answered) }).AddBehalf<Member>().AddResolver<Fixed>().AddMessages();
        await using ServiceProvider provider = services.BuildServiceProvider();
        IMessageActors messages = provider.GetRequiredService<IMessageActors>();

        Exception? failure = await Record.ExceptionAsync(() => messages.RunAsync(Member.OwnerSouth.Does(messages.CreateHeader), "step", _ => Task.CompletedTask));

        Assert.Equal(runs ? null : typeof(UnresolvedActorException), failure?.GetType());
    }

    private sealed class Fixed(Member answer) : IActorResolver<Member>
    {
        public ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct) => new(answer);
    }
}
