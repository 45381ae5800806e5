using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Behalf.Libraries.Tests.Apis;

[OnDatabases(TestDatabase.Sqlite)]
public sealed class GrpcTests
{
    [Theory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public async Task Rows_are_scoped_and_only_a_projection_under_Strict_keeps_a_hidden_field_in(
        bool strict, bool withGlue)
    {
        await using TripApp app = await StartAsync(strict, withGlue);
        using GrpcChannel channel = ChannelOf(app, Member.Driver);
        var client = new TripCalls.TripCallsClient(channel);

        using AsyncServerStreamingCall<TripReply> call = client.ListProjected(new());
        List<TripReply> trips = await call.ResponseStream.ReadAllAsync().ToListAsync();

        Assert.Equal([1, 2], trips.Select(trip => trip.Id));
        Assert.Equal(strict ? null : 987.5, trips[0].Cost);
        Assert.Equal(987.5, (await client.GetLoadedAsync(new() { Id = 1 })).Cost);
    }

    [Theory]
    [InlineData(false, 2, StatusCode.Unknown, "Exception was thrown by handler.")]
    [InlineData(true, 2, StatusCode.PermissionDenied, TripPolicy.Over)]
    [InlineData(true, 3, StatusCode.NotFound, "Not found.")]
    public async Task A_refusal_has_its_meaning_only_with_glue(bool withGlue, int id, StatusCode code, string detail)
    {
        await using TripApp app = await StartAsync(strict: true, withGlue);
        using GrpcChannel channel = ChannelOf(app, Member.Driver);
        var client = new TripCalls.TripCallsClient(channel);
        using AsyncServerStreamingCall<TripReply> stream = client.WriteNoteStreaming(new() { Id = id });

        RpcException[] refusals =
        [
            await Assert.ThrowsAsync<RpcException>(() => stream.ResponseStream.MoveNext()),
            await Assert.ThrowsAsync<RpcException>(async () => await client.WriteNoteAsync(new() { Id = id })),
        ];

        Assert.All(refusals, refusal => Assert.Equal((code, detail), (refusal.StatusCode, refusal.Status.Detail)));
        await client.WriteNoteAsync(new() { Id = 1 });
        Assert.Equal(1, Assert.Single(await app.NotedAsync()));
    }

    private static async Task<TripApp> StartAsync(bool strict, bool withGlue)
    {
        var app = new TripApp(strict);
        app.Builder.WebHost.ConfigureKestrel(kestrel =>
            kestrel.ConfigureEndpointDefaults(endpoint => endpoint.Protocols = HttpProtocols.Http2));
        app.Builder.Services.AddGrpc(grpc =>
        {
            if (withGlue)
            {
                grpc.Interceptors.Add<RefusalInterceptor>();
            }
        });
        await app.StartAsync(web => web.MapGrpcService<TripService>().RequireActor());
        return app;
    }

    private static GrpcChannel ChannelOf(TripApp app, Member member) =>
        GrpcChannel.ForAddress(app.Url, new() { HttpClient = app.ClientOf(member) });

    // begin-snippet: works-grpc
    public sealed class RefusalInterceptor : Interceptor
    {
        public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
            TRequest request, ServerCallContext context, UnaryServerMethod<TRequest, TResponse> continuation)
        {
            try
            {
                return await continuation(request, context);
            }
            catch (AccessDeniedException refusal)
            {
                throw new RpcException(StatusOf(refusal));
            }
        }

        public override async Task ServerStreamingServerHandler<TRequest, TResponse>(
            TRequest request,
            IServerStreamWriter<TResponse> responseStream,
            ServerCallContext context,
            ServerStreamingServerMethod<TRequest, TResponse> continuation)
        {
            try
            {
                await continuation(request, responseStream, context);
            }
            catch (AccessDeniedException refusal)
            {
                throw new RpcException(StatusOf(refusal));
            }
        }

        private static Status StatusOf(AccessDeniedException refusal) => refusal.IsHidden
            ? new(StatusCode.NotFound, "Not found.")
            : new(StatusCode.PermissionDenied, refusal.Reason ?? "Access denied.");
    }
    // end-snippet

    public sealed class TripService(TripDb db) : TripCalls.TripCallsBase
    {
        public override async Task ListProjected(
            TripRequest request, IServerStreamWriter<TripReply> responseStream, ServerCallContext context)
        {
            // begin-snippet: works-grpc-select
            IQueryable<TripReply> replies = db.Trips
                .OrderBy(trip => trip.Id)
                .Select(trip => new TripReply { Id = trip.Id, Cost = trip.Cost });
            // end-snippet
            await foreach (TripReply reply in replies.AsAsyncEnumerable())
            {
                await responseStream.WriteAsync(reply);
            }
        }

        public override async Task<TripReply> GetLoaded(TripRequest request, ServerCallContext context)
        {
            Trip loaded = await db.Trips.SingleAsync(trip => trip.Id == request.Id);
            return new() { Id = loaded.Id, Cost = loaded.Cost };
        }

        public override async Task<TripReply> WriteNote(TripRequest request, ServerCallContext context)
        {
            await db.WriteNoteAsync(request.Id);
            return new() { Id = request.Id };
        }

        public override async Task WriteNoteStreaming(
            TripRequest request, IServerStreamWriter<TripReply> responseStream, ServerCallContext context) =>
            await responseStream.WriteAsync(await WriteNote(request, context));
    }
}
