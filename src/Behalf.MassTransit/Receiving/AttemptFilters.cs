using MassTransit;
using MassTransit.Courier.Contracts;

namespace Behalf.MassTransit.Receiving;

/// <summary>Puts an <see cref="AttemptFilter{TMessage}"/> before each consumer, saga, handler and activity.</summary>
/// <remarks>
/// The casts reach the pipe in front of a consumer's constructor. <c>Message</c> gives the one behind it.
/// </remarks>
internal sealed class AttemptFilters :
    IConsumerConfigurationObserver,
    ISagaConfigurationObserver,
    IHandlerConfigurationObserver,
    IActivityConfigurationObserver
{
    public void ConsumerMessageConfigured<TConsumer, TMessage>(
        IConsumerMessageConfigurator<TConsumer, TMessage> configurator)
        where TConsumer : class
        where TMessage : class => AddTo((IPipeConfigurator<ConsumeContext<TMessage>>)configurator);

    public void SagaMessageConfigured<TSaga, TMessage>(ISagaMessageConfigurator<TSaga, TMessage> configurator)
        where TSaga : class, ISaga
        where TMessage : class => AddTo((IPipeConfigurator<ConsumeContext<TMessage>>)configurator);

    public void HandlerConfigured<TMessage>(IHandlerConfigurator<TMessage> configurator)
        where TMessage : class => AddTo(configurator);

    public void ActivityConfigured<TActivity, TArguments>(
        IExecuteActivityConfigurator<TActivity, TArguments> configurator, Uri compensateAddress)
        where TActivity : class, IExecuteActivity<TArguments>
        where TArguments : class => ExecuteActivityConfigured(configurator);

    public void ExecuteActivityConfigured<TActivity, TArguments>(
        IExecuteActivityConfigurator<TActivity, TArguments> configurator)
        where TActivity : class, IExecuteActivity<TArguments>
        where TArguments : class => configurator.RoutingSlip(AddTo<RoutingSlip>);

    public void CompensateActivityConfigured<TActivity, TLog>(
        ICompensateActivityConfigurator<TActivity, TLog> configurator)
        where TActivity : class, ICompensateActivity<TLog>
        where TLog : class => configurator.RoutingSlip(AddTo<RoutingSlip>);

    public void ConsumerConfigured<TConsumer>(IConsumerConfigurator<TConsumer> configurator)
        where TConsumer : class
    {
    }

    public void SagaConfigured<TSaga>(ISagaConfigurator<TSaga> configurator)
        where TSaga : class, ISaga
    {
    }

    public void StateMachineSagaConfigured<TInstance>(
        ISagaConfigurator<TInstance> configurator, SagaStateMachine<TInstance> stateMachine)
        where TInstance : class, ISaga, SagaStateMachineInstance
    {
    }

    private static void AddTo<TMessage>(IPipeConfigurator<ConsumeContext<TMessage>> pipe)
        where TMessage : class => pipe.UseFilter(new AttemptFilter<TMessage>());
}
